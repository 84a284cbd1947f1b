// Sparse rows as the README of LIBSVM describes them: a label, and then `index:value` for each
// feature that is not 0. SVMlight adds comments after # and a `qid:` before the features, and
// scikit-learn adds lists of labels and indices that count from 0.

#include <deque>

#include "columns.hpp"
#include "matrix_entries.hpp"
#include "text/notation.hpp"
#include "text/numbers.hpp"
#include "text/word_lines.hpp"

namespace quantree {
namespace {

/// The features of a line, without the label and the query's number before them.
std::span<const std::string_view> features_in(const Words& words) {
  std::span features(words);
  if (features[0].find(':') == std::string_view::npos) features = features.subspan(1);
  if (!features.empty() && features[0].starts_with("qid:")) features = features.subspan(1);
  return features;
}

Table read_libsvm(Input& input, const ReadOptions& options, bool may_stay_sparse) {
  LineReader lines(input);
  // The number of columns is known only at the end. Unlike a vector, a deque grows without a copy.
  std::deque<std::int32_t> lengths;
  std::deque<std::int32_t> indices;
  std::deque<double> values;
  Size first_index = 1;
  Size last_index = 0;
  bool labelled = false;
  for (WordLines line(lines, '#'); line.next();) {
    const auto features = features_in(line.words());
    labelled = labelled || std::ssize(features) < line.size();
    Size previous = -1;
    for (const std::string_view feature : features) {
      const std::size_t colon = feature.find(':');
      const std::optional<Size> index = parse_count(feature.substr(0, colon));
      if (colon == std::string_view::npos || !index || *index > kMaxPoints)
        line.refuse_line("{} is not the index:value of a feature in libsvm", quote(feature));
      if (*index <= previous)
        line.refuse_line("the indices of libsvm must rise, but {} follows {}", *index, previous);
      previous = *index;
      first_index = std::min(first_index, previous);
      indices.push_back(static_cast<std::int32_t>(previous));
      values.push_back(number_in(feature.substr(colon + 1), "a feature", lines, options));
    }
    last_index = std::max(last_index, previous);
    lengths.push_back(static_cast<std::int32_t>(features.size()));
    if (lengths.size() % (1U << 16U) == 0)
      check_memory(static_cast<double>(12 * values.size() + 4 * lengths.size()), input.name());
  }
  MatrixEntries matrix(
      {std::ssize(lengths), last_index + 1 - first_index, static_cast<double>(values.size())},
      may_stay_sparse, options, input);
  auto index = indices.begin();
  auto value = values.begin();
  for (Size row = 0; row < std::ssize(lengths); ++row) {
    for (Size left = lengths[row]; left > 0; --left)
      matrix.add(row, *index++ - first_index, *value++);
  }
  if (labelled)
    tell(options, input, "the labels of libsvm are left out, and the features are read");
  return matrix.release();
}

/// Whether most of the first lines are a label and features. A table with times of day, such as `7
/// 12:30`, looks the same. So if every feature could be a time, the file is left to the table
/// reader when a feature has a leading zero or each line has just one, unless it is named as
/// libsvm.
bool has_libsvm_mark(const Opening& file) {
  Size lines_with_features = 0;
  Size other_lines = 0;
  bool all_times = true;
  bool one_each = true;
  bool leading_zero = false;
  const auto is_feature = [](std::string_view word) {
    const std::size_t colon = word.find(':');
    return colon != std::string_view::npos && parse_count(word.substr(0, colon)) &&
           (parse_number(word.substr(colon + 1)) || is_missing(word.substr(colon + 1)));
  };
  for (const Words& words : words_of(file.lines, '#')) {
    const auto features = features_in(words);
    const bool labelled_by_number =
        words[0].find_first_not_of("0123456789.,+-eE") == std::string::npos;
    if (!std::ranges::all_of(features, is_feature) || (features.empty() && !labelled_by_number)) {
      if (lines_with_features == 0) return false;
      ++other_lines;
      continue;
    }
    lines_with_features += features.empty() ? 0 : 1;
    one_each = one_each && features.size() == 1;
    for (const std::string_view word : features) {
      all_times = all_times && is_clock_time(word) && word.find('.') == std::string_view::npos;
      leading_zero =
          leading_zero ||
          (all_times && (word[word.find(':') + 1] == '0' || (word[0] == '0' && word[1] != ':')));
    }
  }
  return lines_with_features > other_lines &&
         (file.named || !all_times || !(one_each || leading_zero));
}

}  // namespace

FormatRow libsvm_format() {
  return {.name = "libsvm",
          .help = "the features of libsvm or SVMlight",
          .endings = {".libsvm", ".svm", ".svmlight"},
          .marks = has_libsvm_mark,
          .read_matrix = read_libsvm};
}

}  // namespace quantree
