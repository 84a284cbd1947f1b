#include "requests.hpp"

#include "builtin.hpp"
#include "input.hpp"
#include "quantree/io/files.hpp"
#include "results.hpp"
#include "streams.hpp"

namespace quantree {
namespace {

/// One number stands for all the coordinates.
Vector coordinates(const Settings& settings, const std::string& name, Size dim, double fallback) {
  const std::vector<double> values = settings.numbers(name);
  if (values.size() <= 1) return Vector::Constant(dim, values.empty() ? fallback : values[0]);
  if (std::ssize(values) != dim) {
    refuse("--{} has {} numbers, but the dimension is {}", name, values.size(), dim);
  }
  return Vector::Map(values.data(), dim);
}

Size dimension(const Settings& settings, Size implied, Size default_dim) {
  for (const char* name : {"mean", "low", "high"}) {
    if (settings.list(name).size() > 1) implied = std::ssize(settings.list(name));
  }
  if (implied == 0) implied = default_dim;
  return settings.integer("dim", 1, implied > 0 ? std::optional(implied) : std::nullopt, kMaxDim);
}

std::unique_ptr<Source> make_gaussian(const Settings& settings, const Note& note,
                                      Size default_dim) {
  settings.forbid({"low", "high"}, "--distribution gaussian");
  const bool shaped = settings.has("covariance");
  Points covariance = shaped ? read_points(settings.text("covariance"), {.note = note}) : Points();
  const Size dim = dimension(settings, covariance.cols(), default_dim);
  if (!shaped) covariance.setIdentity(dim, dim);
  Vector mean = coordinates(settings, "mean", dim, 0);
  check_coordinates({mean.data(), 1, dim}, "--mean");
  try {
    return std::make_unique<Gaussian>(std::move(mean), covariance);
  } catch (const InputError& error) {
    refuse("{}: {}", describe(settings.text("covariance")), error.what());
  }
}

/// The value of an enum that a flag names, or `fallback`.
template <class Enum>
Enum named(const Settings& settings, const std::string& name, Enum fallback) {
  return settings.has(name) ? static_cast<Enum>(settings.choice(name, choices_of(name))) : fallback;
}

}  // namespace

std::unique_ptr<Source> make_source(const Settings& settings, const Note& note, Size default_dim) {
  if (settings.has("data")) {
    settings.forbid({"distribution", "dim", "mean", "covariance", "low", "high"}, "--data");
    return std::make_unique<Data>(read_data(
        settings.text("data"), {settings.list("columns"), settings.text("weights", ""), note}));
  }
  if (!settings.has("distribution")) refuse("a source is required: give --distribution or --data");
  settings.forbid({"columns", "weights", "labels"}, "--distribution");
  return make_distribution(settings, note, default_dim);
}

std::unique_ptr<Source> make_distribution(const Settings& settings, const Note& note,
                                          Size default_dim) {
  if (settings.choice("distribution", choices_of("distribution")) == 0) {
    return make_gaussian(settings, note, default_dim);
  }
  settings.forbid({"mean", "covariance"}, "--distribution uniform");
  const Size dim = dimension(settings, 0, default_dim);
  return std::make_unique<Uniform>(coordinates(settings, "low", dim, 0),
                                   coordinates(settings, "high", dim, 1));
}

IndexOptions index_options(const Settings& settings) {
  return {.backend = settings.word("backend", "auto"),
          .leaf_size = settings.integer("leaf-size", 1, 0, kMaxLeafSize),
          .branches = settings.integer("branches", 2, 0, kMaxBranches),
          .friends = settings.word("friends", "exact") == "fast" ? Friends::fast : Friends::exact,
          .threads = settings.threads()};
}

double power_of(const Settings& settings) {
  const double power = settings.number("power", 2);
  if (power < 1) throw SettingError("power", fmt::format(" must be at least 1, not {}", power));
  return power;
}

OptimizeOptions optimize_options(const Settings& settings, const Note& note) {
  const double limit = settings.number("time-limit", std::numeric_limits<double>::infinity());
  if (limit <= 0) throw SettingError("time-limit", fmt::format(" must be positive, not {}", limit));
  return {.size = settings.integer("size", 1, {}, kMaxPoints),
          .method = named(settings, "method", Method::automatic),
          .effort = named(settings, "effort", Effort::standard),
          .power = power_of(settings),
          .start = settings.has("start")
                       ? read_grid(settings.text("start"), {.note = note}).points()
                       : Points(),
          .samples = settings.integer("samples", 1, 0),
          .seed = settings.seed(),
          .threads = settings.threads(),
          .index = index_options(settings),
          .time_limit = limit};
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
  if (as_data(source) != nullptr) record.emplace_back("sse", summary.sse);
  return record;
}

void write_labels_of(const Source& data, const Grid& grid, IndexOptions options,
                     const std::filesystem::path& path) {
  const Points& rows = as_data(data)->rows();
  options.expected_queries = rows.rows();
  const Neighbors found = make_index(grid.points(), options)->nearest(rows, 1, options.threads);
  write_labels(span_of(found.indices.data(), rows.rows()), path);
}

std::string_view version() {
  return QUANTREE_VERSION;
}

}  // namespace quantree
