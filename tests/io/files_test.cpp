#include "quantree/io/files.hpp"

#include "helpers.hpp"
#include "output_file.hpp"

using namespace quantree;
using namespace quantree::test;
using namespace std::string_literals;

namespace {

std::string npy(const std::string& type, const std::string& shape, const std::string& data,
                const std::string& fortran = "False") {
  const std::string header =
      "{'descr': '" + type + "', 'fortran_order': " + fortran + ", 'shape': " + shape + ", }\n";
  return "\x93NUMPY\x01\0"s + static_cast<char>(header.size()) + '\0' + header + data;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(files_test, InFolder)

BOOST_AUTO_TEST_CASE(columns_and_weights) {
  write("t.csv", "x,mass,y\n1,5,2\n3,6,4\n");
  const Data data = read_data("t.csv", {.weights = "mass"});
  BOOST_CHECK(same_bytes(data.rows(), Points{{1, 2}, {3, 4}}));
  BOOST_CHECK(same_bytes(data.weights(), Vector{{5, 6}}));
  BOOST_CHECK(same_bytes(read_points("t.csv", {.columns = {"y", "1"}}), Points{{2, 1}, {4, 3}}));
  CHECK_REFUSED(read_points("t.csv", {.columns = {"z"}}), "no column 'z'");
}

BOOST_AUTO_TEST_CASE(missing_and_empty_files) {
  CHECK_REFUSED(read_points("missing.csv"), "cannot open 'missing.csv'");
  CHECK_REFUSED(read_data(write("t.csv", "x,y\n")), "no points");
}

BOOST_AUTO_TEST_CASE(npy_of_every_version_type_and_byte_order) {
  const auto check = [](const std::string& code, auto value) {
    std::string bytes(reinterpret_cast<const char*>(&value), sizeof value);
    for (const char* order : {"<", ">"}) {
      std::string file = npy(order + code + std::to_string(sizeof value), "(1,)", bytes);
      for (const char version : {'\1', '\2', '\3'}) {
        if (version == 2) file.insert(10, 2, '\0');  // The header's length takes four bytes.
        file[6] = version;
        BOOST_CHECK(
            same_bytes(read_points(write("a.npy", file)), column({static_cast<double>(value)})));
      }
      CHECK_REFUSED(read_points(write("a.npy", file.substr(0, file.size() - 1))), "holds only 0");
      std::ranges::reverse(bytes);
    }
  };
  std::apply(
      [&](auto... values) { (check("i", values), ...); },
      std::tuple<std::int8_t, std::int16_t, std::int32_t, std::int64_t>(-100, -300, -70000, -5e12));
  std::apply(
      [&](auto... values) { (check("u", values), ...); },
      std::tuple<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t>(200, 60000, 4e9, 1e19));
  std::apply([&](auto... values) { (check("f", values), ...); }, std::tuple(0.1F, 0.1, 0.1L));
}

BOOST_AUTO_TEST_CASE(npy_arrays) {
  const auto load = [](const std::string& bytes) { return read_points(write("a.npy", bytes)); };
  BOOST_CHECK(same_bytes(load(npy("|u1", "(2,)", "\xc8\x01")), column({200, 1})));
  BOOST_CHECK(same_bytes(load(npy(">i2", "(1, 2)", "\xff\xfe\x01\x02")), Points{{-2, 258}}));
  BOOST_CHECK(same_bytes(load(npy("<f2", "(1,)", "\x00\x3e"s)), column({1.5})));
  BOOST_CHECK(
      same_bytes(load(npy("|i1", "(2, 3)", "\1\2\3\4\5\6", "True")), Points{{1, 3, 5}, {2, 4, 6}}));
  CHECK_REFUSED(load(npy("<f8", "(99999999999, 3)", "12345678")), "holds only 0");
  CHECK_REFUSED(load(npy("<c8", "(1,)", "12345678")), "integers or floats");
  CHECK_REFUSED(load(npy("|u1", "(1, 1, 1)", "1")), "1 or 2 dimensions");
  CHECK_REFUSED(load("1,2\n"), "does not start as a .npy");
}

BOOST_AUTO_TEST_CASE(data_of_floats_stays_in_float) {
  const std::array<float, 4> values{0.1F, 2, 0.3F, 4};
  write("a.npy", npy("<f4", "(2, 2)",
                     std::string(reinterpret_cast<const char*>(values.data()), sizeof values)));
  BOOST_CHECK(std::ranges::equal(read_data("a.npy").floats(), values));
  const Data weighted = read_data("a.npy", {.weights = "2"});
  BOOST_CHECK(weighted.doubles().empty() && weighted.rows() == column({0.1F, 0.3F}) &&
              weighted.weights() == Vector({{2, 4}}));
}

BOOST_AUTO_TEST_CASE(grids_read_back_to_the_same_doubles) {
  Random random(1);
  const auto positive = [&] { return Vector(gaussian_points(7, 1, random).cwiseAbs()); };
  const Grid grid(gaussian_points(7, 3, random) * 1e-30, positive(), positive(), positive());
  for (const std::string name : {"g.csv", "g.grid", "7_3_nopti", "best_nopti", "g.npy"}) {
    write_grid(grid, name);
    const Grid back = read_grid(name);
    BOOST_CHECK(same_bytes(back.points(), grid.points()));
    BOOST_CHECK(same_bytes(read_points(name), grid.points()));
    if (name == "g.npy") continue;
    BOOST_CHECK(same_bytes(read_data(name, {.weights = "1"}).weights(), grid.weights()));
    BOOST_CHECK(same_bytes(back.weights(), grid.weights()));
    BOOST_CHECK(same_bytes(back.local_l2(), grid.local_l2()));
    BOOST_CHECK(same_bytes(back.local_l1(), grid.local_l1()));
  }
  BOOST_CHECK_EQUAL(read("g.npy").size(), 128 + 7 * 3 * 8);
  CHECK_REFUSED(read_data("g.grid", {.weights = "5"}), "are its column 1");
  CHECK_REFUSED(write_grid(grid, "g.txt"), "must end in");
  CHECK_REFUSED(write_grid(grid, "7_2_nopti"), "named for");
  CHECK_REFUSED(write_grid(Grid(grid.points()), "g.csv"), "lacks");
}

BOOST_AUTO_TEST_CASE(the_grid_layouts_are_as_documented) {
  const Grid grid(Points{{-1}, {2}}, Vector{{0.25, 0.75}}, Vector{{4, 8}}, Vector{{1, 2}});
  write_grid(grid, "g.csv");
  write_grid(grid, "g.grid");
  BOOST_CHECK_EQUAL(read("g.csv"), "weight,x1,local_l2,local_l1\n0.25,-1,4,1\n0.75,2,8,2\n");
  BOOST_CHECK_EQUAL(read("g.grid"), "0.25 -1 4 1\n0.75 2 8 2\n0 0 7 1.75\n");
  BOOST_CHECK_EQUAL(read_grid(write("short.grid", "1 5 6 0.5\n0 0 0 0.5\n")).dim(), 2);
  BOOST_CHECK_EQUAL(read_grid(write("perfect.grid", "1 5 0 0\n0 0 0 0\n")).dim(), 1);
  BOOST_CHECK_EQUAL(read_grid(write("1_2_nopti", "1 5 6 0\n0 0 0 0\n")).dim(), 2);
  CHECK_REFUSED(read_grid(write("cut.grid", "0.5 1 1 1\n0.5 2 1 1\n")), "last row");
}

BOOST_AUTO_TEST_CASE(an_unfinished_file_leaves_the_earlier_one) {
  write("out.csv", "earlier");
  OutputFile("out.csv").write("half");
  BOOST_CHECK_EQUAL(read("out.csv"), "earlier");
  BOOST_CHECK_EQUAL(file_count(), 1);
  CHECK_REFUSED(check_writable("nowhere/out.csv"), "cannot write");
}

BOOST_AUTO_TEST_SUITE_END()
