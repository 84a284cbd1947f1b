// Formats that are known only to be refused, with a way to convert them.

#include <algorithm>
#include <array>

#include "formats.hpp"

namespace quantree {
namespace {

using namespace std::string_view_literals;

struct Foreign {
  std::string_view mark;
  std::string_view what;
  std::string_view cure;
  std::size_t at = 0;
};

constexpr std::string_view kImageCure =
    "save its pixels with numpy.save('pixels.npy', "
    "numpy.asarray(PIL.Image.open(FILE).convert('RGB')).reshape(-1, 3))";
constexpr std::string_view kHdfCure =
    "save a dataset with numpy.save('points.npy', h5py.File(FILE)[NAME])";
constexpr std::string_view kArchiveCure = "unpack it first, or pipe its content to -";

constexpr auto kForeign = std::to_array<Foreign>({
    {"PAR1", "a Parquet file", "convert it with pandas.read_parquet(FILE).to_csv('points.csv')"},
    {"ARROW1", "an Arrow file", "convert it with pandas.read_feather(FILE).to_csv('points.csv')"},
    {"\x89HDF\r\n", "an HDF5 file", kHdfCure},
    {"\x89HDF\r\n", "an HDF5 file", kHdfCure, 512},
    {"MATLAB 5.0", "a MATLAB file",
     "save a variable with numpy.save('points.npy', scipy.io.loadmat(FILE)[NAME])"},
    {"\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV"},
    {"LASF", "a LAS or LAZ point cloud",
     "convert it with numpy.save('points.npy', laspy.read(FILE).xyz)"},
    {"\x89PNG", "a PNG image", kImageCure},
    {"\xff\xd8\xff", "a JPEG image", kImageCure},
    {"GIF8", "a GIF image", kImageCure},
    {"BM", "a BMP image", kImageCure},
    {"II*\0"sv, "a TIFF image", kImageCure},
    {"MM\0*"sv, "a TIFF image", kImageCure},
    {"WEBP", "a WebP image", kImageCure, 8},
    {"BZh", "compressed by bzip2", kArchiveCure},
    {"\xfd"
     "7zXZ",
     "compressed by xz", kArchiveCure},
    {"\x28\xb5\x2f\xfd", "compressed by zstd", kArchiveCure},
    {"ustar", "a tar archive", kArchiveCure, 257},
});

const Foreign* find_foreign(std::string_view start) {
  const auto* const found = std::ranges::find_if(kForeign, [&](const Foreign& format) {
    return format.at < start.size() && start.substr(format.at).starts_with(format.mark);
  });
  // A table may start with a name such as BMI, but holds no control character.
  const auto is_control = [](unsigned char c) { return c < '\t' || (c > '\r' && c < 0x1a); };
  return found != kForeign.end() && std::ranges::any_of(start.substr(0, 1024), is_control)
             ? found
             : nullptr;
}

Table refuse_foreign(Input& input, const ReadOptions& /*options*/) {
  const Foreign& format = *find_foreign(input.peek(1024));
  refuse("{} is {}, which is not read; {}", input.name(), format.what, format.cure);
}

}  // namespace

FormatRow foreign_format() {
  return {.name = "others",
          .help = "Parquet, HDF5, Excel, LAS and images are refused, with a way to convert them",
          .endings = {},
          .marks = [](std::string_view start) { return find_foreign(start) != nullptr; },
          .read = refuse_foreign};
}

}  // namespace quantree
