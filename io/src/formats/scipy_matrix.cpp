// Sparse matrices as scipy.sparse.save_npz writes them: a zip file of .npy arrays. `format` names
// the layout, `shape` gives the size, and `data` holds the values. In the layout coo, `row` and
// `col` give their places. In csr, `indices` gives their columns and `indptr` where each row
// starts, and in csc the two axes change roles.

#include "formats/scipy_matrix.hpp"

#include <cmath>

#include "binary/zip.hpp"
#include "matrix_entries.hpp"

namespace quantree {
namespace {

class ScipyArrays {
 public:
  explicit ScipyArrays(Input& archive) : archive_(archive), members_(list_zip(archive)) {}

  [[nodiscard]] bool has(const std::string& name) const { return find(name) != members_.end(); }

  /// The three letters at the end of an array of one string, in bytes or in UTF-32.
  std::string layout() {
    std::string bytes(open("format").take(1024));
    std::erase(bytes, '\0');
    return bytes.substr(bytes.rfind('\n') + 1);
  }

  Vector numbers(const std::string& name) {
    Input input = open(name);
    const FormatRow& npy = format_named_by("array.npy");
    if (!npy.marks({input.peek(8), {}})) refuse_damage(name + " is not an array");
    return std::get<Points>(npy.read_array(input, {}, false).values).reshaped<Eigen::RowMajor>();
  }

  /// An array of `count` whole numbers from 0 to `most`.
  Vector indices(const std::string& name, Size count, Size most) {
    Vector values = numbers(name);
    if (values.size() != count)
      refuse_damage(fmt::format("{} has {} numbers, not {}", name, values.size(), count));
    for (const double value : values) {
      if (!(value >= 0 && value <= static_cast<double>(most) && value == std::floor(value)))
        refuse_damage(fmt::format("{} holds {}, which is not from 0 to {}", name, value, most));
    }
    return values;
  }

  [[noreturn]] void refuse_damage(const std::string& cause) const {
    refuse("{} is a damaged sparse matrix: {}", archive_.name(), cause);
  }

 private:
  [[nodiscard]] std::vector<ZipMember>::const_iterator find(const std::string& name) const {
    return std::ranges::find(members_, name + ".npy", &ZipMember::name);
  }

  Input open(const std::string& name) {
    if (!has(name)) refuse_damage("it has no array " + name);
    return borrow_zip_member(archive_, *find(name));
  }

  Input& archive_;
  std::vector<ZipMember> members_;
};

}  // namespace

bool holds_scipy_matrix(Input& archive) {
  if (!archive.member().empty()) return false;
  const ScipyArrays arrays(archive);
  archive.seek(0);
  return arrays.has("format") && arrays.has("shape") && arrays.has("data");
}

Table read_scipy_matrix(Input& archive, const ReadOptions& options, bool may_stay_sparse) {
  ScipyArrays arrays(archive);
  const std::string layout = arrays.layout();
  if (layout != "csr" && layout != "csc" && layout != "coo")
    refuse("{} has the sparse layout {}; save MATRIX.tocsr() instead", archive.name(),
           quote(layout));
  const Eigen::VectorX<Size> shape = arrays.indices("shape", 2, Size{1} << 53).cast<Size>();
  const Vector values = arrays.numbers("data");
  const Size count = values.size();
  MatrixEntries matrix({shape[0], shape[1], static_cast<double>(count)}, may_stay_sparse, options,
                       archive);
  if (layout == "coo") {
    const Vector rows = arrays.indices("row", count, shape[0] - 1);
    const Vector columns = arrays.indices("col", count, shape[1] - 1);
    for (Size k = 0; k < count; ++k)
      matrix.add(static_cast<Size>(rows[k]), static_cast<Size>(columns[k]), values[k]);
    return matrix.release();
  }
  const bool by_rows = layout == "csr";
  const Vector starts = arrays.indices("indptr", shape[by_rows ? 0 : 1] + 1, count);
  const Vector places = arrays.indices("indices", count, shape[by_rows ? 1 : 0] - 1);
  if (starts[0] != 0 || !std::ranges::is_sorted(starts))
    arrays.refuse_damage("indptr does not rise from 0");
  for (Size line = 0; line + 1 < starts.size(); ++line) {
    for (auto k = static_cast<Size>(starts[line]); k < static_cast<Size>(starts[line + 1]); ++k) {
      const auto place = static_cast<Size>(places[k]);
      matrix.add(by_rows ? line : place, by_rows ? place : line, values[k]);
    }
  }
  return matrix.release();
}

}  // namespace quantree
