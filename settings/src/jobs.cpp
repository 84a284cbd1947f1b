#include "jobs.hpp"

#include "row_store.hpp"
#include "stopwatch.hpp"

namespace quantree {

EvaluateJob::EvaluateJob(const Settings& settings, const std::filesystem::path& grid,
                         const Note& note)
    : options_(evaluate_options(settings)),
      grid_(read_grid(grid, plain_reading(settings, note))),
      source_(make_source(settings, note, grid_.dim())) {}

std::optional<std::string> EvaluateJob::warning() const {
  const Data* data = source_->offered_rows();
  return data != nullptr ? underflow_warning(*data) : std::nullopt;
}

Record EvaluateJob::run() const {
  return record_of(*source_, options_, evaluate(grid_, *source_, options_));
}

PathsJob::PathsJob(const Settings& settings)
    : process_(make_gaussian_process(settings)),
      options_(path_options(settings)),
      times_(path_times(settings)) {
  const std::filesystem::path output = settings.text("output", "");
  if (format_named_by(output).name != "text")
    refuse("paths are written as CSV, so {} is a misleading name", describe(output));
}

std::pair<Paths, Record> PathsJob::run(const ProgressReport& report) {
  const Stopwatch watch;
  options_.callback = [report](const Progress& progress) {
    report(progress.fraction);
    return true;
  };
  Paths paths = quantize_paths(process_, options_, times_);
  Record record{{"process", process_.name},       {"size", paths.grid.size()},
                {"horizon", process_.horizon},    {"dim", paths.coefficients.cols()},
                {"distortion", paths.distortion}, {"standard_error", paths.standard_error},
                {"seconds", watch.seconds()}};
  return {std::move(paths), std::move(record)};
}

std::string PathsJob::title(Size paths) const {
  return fmt::format("{} paths for {}", paths, process_.name);
}

ChainJob::ChainJob(const Settings& settings, const Note& note)
    : process_(make_markov_process(settings, note)), options_(chain_options(settings)) {}

std::pair<Chain, Record> ChainJob::run(const ProgressReport& report) {
  const Stopwatch watch;
  options_.progress = report;
  Chain chain = quantize_chain(process_, options_);
  Record record{{"process", process_.name},          {"dim", process_.start.size()},
                {"size", chain.grids.back().size()}, {"steps", options_.steps},
                {"horizon", options_.horizon},       {"samples", chain.samples},
                {"substeps", chain.substeps},        {"seconds", watch.seconds()}};
  return {std::move(chain), std::move(record)};
}

std::string ChainJob::title() const {
  return fmt::format("Grids of {} points for {}", options_.size, process_.name);
}

std::vector<std::string> ChainJob::labels() const {
  if (process_.name == "heston") return {"Price", "Variance"};
  return {};
}

}  // namespace quantree
