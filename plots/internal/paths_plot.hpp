#pragma once

#include <filesystem>
#include <string>

#include "quantree/quantization/paths.hpp"

namespace quantree {

/// The paths against time, shaded by weight, with the heavier over the lighter.
void plot_paths(const Paths& paths, const std::filesystem::path& image, const std::string& title);

}  // namespace quantree
