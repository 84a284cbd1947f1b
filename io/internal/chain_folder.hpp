#pragma once

#include "output_folder.hpp"
#include "quantree/quantization/chain.hpp"

namespace quantree {

constexpr const char* kDatesFile = "chain_dates.csv";
constexpr const char* kTransitionsFile = "transitions.csv";
constexpr std::string_view kTransitionsHeader = "step,from,to,probability\n";
std::string grid_file(Size date);

/// The folder in which a quantized Markov chain is saved.
/// It is checked and locked before the chain is computed, so that a long run
/// cannot end with nowhere to write.
class ChainFolder {
 public:
  /// Throws InputError if a chain of so many steps could not be written there, or if writing it
  /// would replace or remove one of the `inputs`.
  ChainFolder(const std::filesystem::path& path, Size steps,
              const std::vector<std::string>& inputs = {});

  /// Replaces the earlier chain, if there is one.
  void write(const Chain& chain);

 private:
  void adopt_unlisted_chain();
  /// The grid files of an earlier, longer chain, which a chain of so many steps must remove.
  [[nodiscard]] std::vector<std::string> grids_after(Size steps) const;

  OutputFolder folder_;
};

}  // namespace quantree
