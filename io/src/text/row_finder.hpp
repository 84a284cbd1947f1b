#pragma once

#include "quantree/io/files.hpp"
#include "text.hpp"
#include "text/layout.hpp"

namespace quantree {

/// Finds the rows of a table among the lines of a text. It passes over empty rows and comments,
/// and joins the lines that a quoted cell runs over.
class RowFinder {
 public:
  /// `lines` are those of `input`.
  RowFinder(LineReader& lines, const Input& input, const ReadOptions& options)
      : lines_(lines), input_(input), options_(options) {}

  /// Moves to the next row, and says whether there is one.
  bool next();
  /// The row, valid until the lines move on.
  [[nodiscard]] std::string_view text() const { return text_; }
  /// The number of its first line.
  [[nodiscard]] Size line() const { return line_; }

  /// Refuses any comment, past or to come, that would fit `layout` as a row. One just above
  /// `first_line` may give the layout its names, as NumPy writes its header so.
  void use_layout(Layout& layout, Size first_line);

  /// Tells the user how many comments were skipped, if any.
  void tell_of_comments() const;

 private:
  void join_quoted_lines();
  void check_comment(std::string_view text, Size line);

  LineReader& lines_;
  const Input& input_;
  const ReadOptions& options_;
  const Layout* layout_ = nullptr;
  std::string_view text_;
  Size line_ = 0;
  std::string joined_;
  CellSplitter cells_;
  std::vector<Line> comments_;  ///< Those met before the layout was known.
  Size comment_count_ = 0;
  Size first_comment_ = 0;
};

}  // namespace quantree
