#pragma once

#include "settings.hpp"

namespace quantree {

/// Before any work: refuses an output that cannot be written, or that names the same file as an
/// input or another output. Both lists are names of settings, which may be missing.
void check_outputs(const Settings& settings, const std::vector<std::string>& outputs,
                   std::vector<std::string> inputs);

}  // namespace quantree
