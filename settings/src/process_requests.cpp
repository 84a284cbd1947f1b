// From a user's settings to processes and their options.

#include "checks.hpp"
#include "requests.hpp"

namespace quantree {
namespace {

std::vector<double> parameters_of(const Settings& settings, const Request& request) {
  if (!settings.has("process")) throw SettingError("process", " is required");
  return fill_parameters(request.process->name, request.process->parameters,
                         request.arguments.parameters);
}

Request sized_request(const Settings& settings, Topic topic, bool needs_size = true) {
  if (needs_size && !settings.has("size")) throw SettingError("size", " is required");
  return request_of(
      settings, {topic, Topic::effort, Topic::backend, Topic::tree, Topic::seed, Topic::threads});
}

}  // namespace

GaussianProcess make_gaussian_process(const Settings& settings) {
  const Request request = request_of(settings, {Topic::paths});
  const std::vector<double> parameters = parameters_of(settings, request);
  return request.process->paths(parameters, request.horizon);
}

Points covariance_of(const Settings& settings, const Note& note, Size default_dim) {
  const LawArguments given = request_of(settings, {Topic::noise}, note).arguments;
  const Size dim = given.dim > 0 ? given.dim : default_dim;
  if (dim > kMaxLinearDim || given.covariance.cols() > kMaxLinearDim) {
    throw SettingError(given.covariance.size() > 0 ? "covariance"
                       : given.dim > 0             ? "dim"
                                                   : "spot",
                       fmt::format(" gives the dimension {}, but that of a chain is at most {}",
                                   std::max(dim, given.covariance.cols()), kMaxLinearDim));
  }
  if (given.covariance.size() == 0) return Points::Identity(dim, dim);
  if (given.dim > 0 && given.covariance.cols() != dim)
    refuse("the covariance has {} columns, but the dimension is {}", given.covariance.cols(), dim);
  return given.covariance;
}

MarkovProcess make_markov_process(const Settings& settings, const Note& note) {
  const Request request = request_of(settings, {Topic::chain});
  const std::vector<double> parameters = parameters_of(settings, request);
  const ProcessRow& row = *request.process;
  const std::vector<double> start = settings.numbers("start");
  if (row.start_size == 0) {
    if (settings.has("start"))
      throw SettingError("start", fmt::format(" does not go with {}, which starts at 0", row.name));
    return row.chain(parameters, {}, covariance_of(settings, note));
  }
  settings.forbid({"covariance"}, row.name);
  if (settings.integer("dim", 1, row.start_size) != row.start_size)
    throw SettingError("dim", fmt::format(" must be {} for {}", row.start_size, row.name));
  if (std::ssize(start) != row.start_size) {
    throw SettingError("start",
                       fmt::format(" must be {} for {}",
                                   row.start_size == 1 ? "given as one number"
                                                       : "given as the price and the variance",
                                   row.name));
  }
  return row.chain(parameters, start, {});
}

OptimizeOptions path_options(const Settings& settings) {
  return sized_request(settings, Topic::paths).optimize;
}

Size path_times(const Settings& settings) {
  return settings.integer("times", 2, 101, kMaxDim);
}

ChainOptions chain_options(const Settings& settings, bool needs_size) {
  const Request request = sized_request(settings, Topic::dates, needs_size);
  const OptimizeOptions& given = request.optimize;
  return {.size = given.size,
          .steps = settings.integer("steps", 1, {}, kMaxDates),
          .horizon = request.horizon,
          .effort = given.effort,
          .samples = given.samples,
          .seed = given.seed,
          .threads = given.threads,
          .index = given.index,
          .substeps = settings.integer("substeps", 1, 0, kMaxDates)};
}

}  // namespace quantree
