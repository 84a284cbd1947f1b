#include "text/row_finder.hpp"

#include <algorithm>

#include "columns.hpp"
#include "text/numbers.hpp"

namespace quantree {
namespace {

constexpr std::size_t kKeptComments = 200;
constexpr std::string_view kSeparators = ",;\t| ";

bool is_comment(std::string_view text) {
  if (text[0] == '#')
    return content_of(text.substr(0, text.find_first_of(kSeparators)), false) !=
           Content::spoilt;  // Unlike #N/A.
  return text[0] == '%' || text.starts_with("//");
}

}  // namespace

bool RowFinder::next() {
  for (Size skipped = 0; const auto line = lines_.next(); ++skipped) {
    lines_.check_gap(skipped);
    line_ = lines_.number();
    text_ = *line;
    const std::string_view bare = trim(text_);
    if (std::ranges::all_of(
            bare, [](char c) { return c == '"' || kSeparators.find(c) != std::string_view::npos; }))
      continue;
    if (!is_comment(bare)) {
      if (text_.find('"') != std::string_view::npos) join_quoted_lines();
      return true;
    }
    if (comment_count_++ == 0) first_comment_ = line_;
    if (layout_ != nullptr) {
      check_comment(bare, line_);
    } else if (comments_.size() < kKeptComments) {
      comments_.push_back({line_, std::string(bare)});
    }
  }
  return false;
}

/// A quoted cell may hold line breaks.
void RowFinder::join_quoted_lines() {
  if (std::ranges::count(text_, '"') % 2 == 0 ||
      std::ranges::all_of(kSeparators, [&](char c) { return cells_.split(text_, c); }))
    return;
  joined_ = text_;
  for (bool open = true; open;) {
    const auto more = lines_.next();
    if (!more || std::ssize(joined_) > LineReader::kMaxLine)
      lines_.refuse_line(line_, "a quote is not closed");
    joined_.append(" ").append(*more);
    open = std::ranges::count(*more, '"') % 2 == 0;
  }
  tell(options_, input_,
       fmt::format("lines {} to {} are one row, as a quoted cell runs over them", line_,
                   lines_.number()));
  text_ = joined_;
}

/// A name in the first column may start as a comment does.
void RowFinder::check_comment(std::string_view text, Size line) {
  if (layout_->columns[0] != Column::text || !cells_.split(text, layout_->separator) ||
      cells_.all().size() != layout_->columns.size())
    return;
  for (std::size_t j = 0; j < layout_->columns.size(); ++j) {
    if (layout_->columns[j] == Column::numbers &&
        content_of(cells_.all()[j], true) != Content::number)
      return;
  }
  lines_.refuse_line(line,
                     "{} could be a comment or a row; delete it, or put its first cell in quotes",
                     quote(text));
}

void RowFinder::use_layout(Layout& layout, Size first_line) {
  layout_ = &layout;
  for (const Line& comment : comments_) {
    check_comment(comment.text, comment.number);
    const bool just_above = layout.body == 0 && comment.number + 1 == first_line;
    if (just_above && cells_.split(std::string_view(comment.text).substr(1), layout.separator) &&
        cells_.all().size() == layout.columns.size() &&
        std::ranges::all_of(cells_.all(),
                            [](auto cell) { return content_of(cell, true) == Content::word; })) {
      layout.names.assign(cells_.all().begin(), cells_.all().end());
    }
  }
}

void RowFinder::tell_of_comments() const {
  if (comment_count_ == 0) return;
  tell(options_, input_,
       fmt::format("comment lines skipped: {}, from line {}", comment_count_, first_comment_));
}

}  // namespace quantree
