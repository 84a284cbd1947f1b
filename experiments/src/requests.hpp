#pragma once

// From a user's settings to the library's types, and from its results to records.

#include <filesystem>
#include <functional>
#include <memory>

#include "quantree/quantization/optimize.hpp"
#include "record.hpp"
#include "settings.hpp"

namespace quantree {

/// Receives one-sentence remarks for the user.
using Note = std::function<void(const std::string&)>;

/// The source that source_flags() describe. Without --dim, a distribution has the dimension of its
/// other flags, or else `default_dim` if that is positive.
std::unique_ptr<Source> make_source(const Settings& settings, const Note& note,
                                    Size default_dim = 0);

std::unique_ptr<Source> make_distribution(const Settings& settings, const Note& note,
                                          Size default_dim = 0);

IndexOptions index_options(const Settings& settings);
double power_of(const Settings& settings);
OptimizeOptions optimize_options(const Settings& settings, const Note& note);

Record record_of(const Source& source, const OptimizeOptions& options, const Result& result);

/// Writes the cell of each row of `data`.
void write_labels_of(const Source& data, const Grid& grid, IndexOptions options,
                     const std::filesystem::path& path);

std::string_view version();

}  // namespace quantree
