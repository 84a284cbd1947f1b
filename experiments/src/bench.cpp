#include "bench.hpp"

#include "builtin.hpp"
#include "checks.hpp"
#include "stopwatch.hpp"
#include "threads.hpp"

namespace quantree {
namespace {

constexpr Size kDefaultQueries = 100'000;
/// Queries are timed up to this many times, within about this long, and the least time is kept.
constexpr int kRepeats = 5;
constexpr double kRepeatSeconds = 1;

using Trial = Bench::Trial;

struct Request {
  std::unique_ptr<Source> law;
  Size size;
  Size queries;
  bool optimal;
  std::uint64_t seed;
  std::vector<IndexOptions> backends{};
};

Flags trial_flags() {
  return join(
      {distribution_flags(),
       {{"size", "N", "the number of points"},
        {"queries", "M", "the number of queries, from the same law (default 100000)"},
        {"codebook", "KIND", "random (default), or optimal: optimised at the quick effort"}}});
}

Request request_of(const Settings& settings, const Note& note) {
  Request request{make_distribution(settings, note), settings.integer("size", 1, {}, kMaxPoints),
                  settings.integer("queries", 1, kDefaultQueries),
                  settings.word("codebook", "random") == "optimal", settings.seed()};
  const Size dim = request.law->dim();
  for (const std::string& backend :
       settings.has("backend") ? settings.list("backend") : backend_names(dim)) {
    Settings one = settings;
    one.set("backend", backend);
    request.backends.push_back(index_options(one));
    request.backends.back().expected_queries = request.queries;
    check_index_options(request.backends.back(), dim);
  }
  check_size(request.size, dim, "a codebook");
  check_size(request.queries, dim, "a set of queries");
  return request;
}

Points draw(const Source& law, Size count, Random random) {
  Points points(count, law.dim());
  law.sample(random, span_of(points.data(), points.size()));
  return points;
}

void check_answers(const Neighbors& found, const Trial& trial, const Index& index) {
  for (Size q = 0; q < trial.queries.rows(); ++q) {
    if (found.indices(q, 0) != trial.expected.indices(q, 0) ||
        found.squared_distances(q, 0) != trial.expected.squared_distances(q, 0)) {
      throw Error(fmt::format("{} disagrees with brute force on query {}", index.name(), q));
    }
  }
}

Record time_backend(const Trial& trial, const IndexOptions& options) {
  const Stopwatch building;
  const auto index = make_index(trial.points, options);
  const double build_seconds = building.seconds();
  double least = std::numeric_limits<double>::infinity();
  const Stopwatch repeating;
  for (int i = 0; i == 0 || (i < kRepeats && repeating.seconds() < kRepeatSeconds); ++i) {
    const Stopwatch querying;
    const Neighbors found = index->nearest(trial.queries, 1, options.threads);
    least = std::min(least, querying.seconds());
    check_answers(found, trial, *index);
  }

  const SearchProfile profile = index->profile(trial.queries).value();
  const auto queries = static_cast<double>(trial.queries.rows());
  const auto mean = [&](Size total) { return static_cast<double>(total) / queries; };
  Record record{
      {"backend", index->name()}, {"branches", profile.branches}, {"leaf_size", profile.leaf_size}};
  record.insert(record.end(), trial.problem.begin(), trial.problem.end());
  record.insert(record.end(), {{"build_seconds", build_seconds},
                               {"ns_per_query", 1e9 * least / queries},
                               {"distances_per_query", mean(profile.distances)},
                               {"projections_per_query", mean(profile.projections)},
                               {"binary_searches_per_query", mean(profile.binary_searches)},
                               {"nodes_per_query", mean(profile.nodes)},
                               {"descent_error_rate", mean(profile.descent_errors)}});
  return record;
}

Trial trial_of(const Request& request, int threads) {
  const auto& [law, size, queries, optimal, seed, backends] = request;
  Trial trial;
  trial.problem = {{"distribution", law->name()},
                   {"codebook", optimal ? "optimal" : "random"},
                   {"dim", law->dim()},
                   {"size", size},
                   {"queries", queries},
                   {"seed", seed},
                   {"threads", Size{Threads(threads).count()}}};
  trial.points =
      optimal ? optimize(*law,
                         {.size = size, .effort = Effort::quick, .seed = seed, .threads = threads})
                    .grid.points()
              : draw(*law, size, Random(seed, 0));
  trial.queries = draw(*law, queries, Random(seed, 1));
  trial.expected =
      make_index(trial.points, {.backend = "brute"})->nearest(trial.queries, 1, threads);
  return trial;
}

}  // namespace

Flags bench_flags() {
  return join({trial_flags(),
               {{"backend", "B[,B...]", "the backends to time (default all)"}},
               tree_flags()});
}

void Bench::check(const Settings& settings) const {
  request_of(settings, note_);
}

std::vector<Record> Bench::run(const Settings& settings) {
  const Request request = request_of(settings, note_);
  const std::string wanted = settings.summary(join({trial_flags(), run_flags()}));
  if (wanted != trial_settings_) trial_ = trial_of(request, settings.threads());
  trial_settings_ = wanted;
  std::vector<Record> records;
  records.reserve(request.backends.size());
  for (const IndexOptions& options : request.backends)
    records.push_back(time_backend(trial_, options));
  return records;
}

}  // namespace quantree
