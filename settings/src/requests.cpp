// Turns a user's settings into the library's own objects, such as sources and structs of options.
// Each row of the option table says how its value is applied to a Request.

#include "requests.hpp"

#include <fmt/ranges.h>
#include "given.hpp"
#include "input.hpp"

namespace quantree {
namespace {

void add_bits(Record& record, const Grid& grid, std::optional<double> snr_db) {
  record.insert(record.end(), {{"entropy", grid.entropy()},
                               {"rate", grid.rate()},
                               {"snr_db", snr_db ? Value(*snr_db) : Value()}});
}

}  // namespace

void forbid_topic(const Settings& settings, Topic topic, std::string_view does_not_go_with,
                  const std::vector<std::string_view>& takes) {
  for (const OptionRow& row : options_about({topic})) {
    if (std::ranges::count(takes, row.name) == 0)
      settings.forbid({std::string(row.name)}, does_not_go_with);
  }
}

Request request_of(const Settings& settings, std::initializer_list<Topic> topics,
                   const Note& note) {
  Request request;
  request.reading.note = note;
  for (const OptionRow& row : option_table()) {
    if (row.apply == nullptr || std::ranges::count(topics, row.topic) == 0) continue;
    const Given given{settings, std::string(row.name), row, note};
    if (settings.has(given.name)) row.apply(given, request);
  }
  return request;
}

ReadOptions plain_reading(const Settings& settings, const Note& note) {
  if (settings.has("data")) return {.note = note};
  return {.note = note, .header = request_of(settings, {Topic::table}).reading.header};
}

std::unique_ptr<Source> make_source(const Settings& settings, const Note& note, Size default_dim,
                                    DroppedRows* dropped) {
  if (settings.has("data")) {
    forbid_topic(settings, Topic::law, "--data");
    const Request request = request_of(settings, {Topic::table}, note);
    const ReadOptions reading =
        dropped != nullptr ? dropped->record(request.reading) : request.reading;
    const std::vector<std::string> files = settings.texts("data");
    return std::make_unique<Data>(open_data({files.begin(), files.end()}, reading, request.load));
  }
  if (!settings.has("distribution")) refuse("a source is required: give --distribution or --data");
  const bool reads = settings.has("start") || settings.has("covariance") ||
                     settings.has("components") || settings.has("GRID") || settings.has("grid");
  forbid_topic(settings, Topic::table, "--distribution", {reads ? "header" : ""});
  settings.forbid({"labels"}, "--distribution");
  return make_distribution(settings, note, default_dim);
}

std::unique_ptr<Source> make_distribution(const Settings& settings, const Note& note,
                                          Size default_dim) {
  const std::string& name = settings.text("distribution");
  Request request = request_of(settings, {Topic::law}, note);
  std::vector<std::string_view> takes = request.law->takes;
  takes.insert(takes.end(), {"distribution", "dim"});
  forbid_topic(settings, Topic::law, "--distribution " + name, takes);
  Size& dim = request.arguments.dim;
  if (dim == 0) dim = request.implied_dim > 0 ? request.implied_dim : default_dim;
  if (dim == 0 && request.possible_dims.size() > 1) {
    throw SettingError("dim",
                       fmt::format(" is required, since the components could have the dimension {}",
                                   fmt::join(request.possible_dims, " or ")));
  }
  if (dim == 0) throw SettingError("dim", " is required");
  check_dim(dim, kMaxLawDim);
  try {
    return request.law->make(request.arguments);
  } catch (const InputError& error) {
    for (const OptionRow& row : options_about({Topic::law})) {
      const std::string file =
          row.holds == Holds::input ? settings.text(std::string(row.name), "") : "";
      if (!file.empty()) refuse("{}: {}", describe(file), error.what());
    }
    throw;
  }
}

IndexOptions index_options(const Settings& settings) {
  return request_of(settings, {Topic::backend, Topic::tree, Topic::threads}).optimize.index;
}

OptimizeOptions optimize_options(const Settings& settings, const Note& note) {
  if (!settings.has("size")) throw SettingError("size", " is required");
  OptimizeOptions options =
      request_of(settings,
                 {Topic::optimizer, Topic::backend, Topic::tree, Topic::seed, Topic::threads}, note)
          .optimize;
  options.trace = settings.has("trace") || settings.has("animate");
  return options;
}

EvaluateOptions evaluate_options(const Settings& settings) {
  const OptimizeOptions given = request_of(settings, {Topic::evaluation, Topic::backend,
                                                      Topic::tree, Topic::seed, Topic::threads})
                                    .optimize;
  return {given.samples, given.power, given.seed, given.threads, given.index};
}

Record record_of(const Source& source, const OptimizeOptions& options, const Result& result) {
  const auto& [grid, summary] = result;
  Record record{{"distribution", source.name()},
                {"dim", grid.dim()},
                {"size", grid.size()},
                {"method", std::string(name_of(summary.method))},
                {"backend", summary.backend},
                {"effort", std::string(name_of(options.effort))},
                {"samples", summary.samples},
                {"seed", options.seed},
                {"threads", Size{summary.threads}},
                {"power", options.power},
                {"stop_reason", std::string(name_of(summary.stop_reason))},
                {"seconds", summary.seconds},
                {"search_seconds", summary.search_seconds},
                {"searches", summary.searches},
                {"distortion", summary.distortion},
                {"standard_error", summary.standard_error}};
  if (source.offered_rows() != nullptr) record.emplace_back("sse", summary.sse);
  add_bits(record, grid, summary.snr_db);
  if (options.entropy) record.emplace_back("entropy_target", *options.entropy);
  if (options.spherical) record.emplace_back("metric", std::string("cosine"));
  if (options.min_size > 0) record.emplace_back("min_size", options.min_size);
  if (options.max_size > 0) record.emplace_back("max_size", options.max_size);
  return record;
}

Record record_of(const Source& source, const EvaluateOptions& options, const Evaluation& found) {
  Record record{{"dim", found.grid.dim()},
                {"size", found.grid.size()},
                {"backend", found.backend},
                {"samples", found.samples},
                {"power", options.power},
                {"distortion", found.distortion},
                {"standard_error", found.standard_error},
                {"variance", found.variance},
                {"intra_inertia", found.intra_inertia},
                {"inter_inertia", found.inter_inertia},
                {"stationarity_gap", found.stationarity_gap}};
  if (source.offered_rows() != nullptr) record.emplace_back("sse", found.sse);
  add_bits(record, found.grid, source.offered_moment_limit() > 2 ? found.snr_db() : std::nullopt);
  return record;
}

std::string_view version() {
  return QUANTREE_VERSION;
}

}  // namespace quantree
