#include "helpers.hpp"
#include "quantree/io/files.hpp"

using namespace quantree;
using namespace quantree::test;
using namespace std::string_literals;

namespace {

struct Tables : InFolder {
  std::string notes;

  Points load(const std::string& text, ReadOptions options = {}) {
    notes.clear();
    options.note = [&](const std::string& note) { notes += note + '\n'; };
    return read_points(write("t.txt", text), options);
  }

  /// Checks that each text gives the same three points, and a note with these words, or no note.
  void check_forms(std::initializer_list<std::string> texts, const std::string& words = "") {
    for (const std::string& text : texts) {
      BOOST_TEST_CONTEXT(text) {
        Points found;
        BOOST_CHECK_EQUAL(refusal_of([&] { found = load(text); }), "nothing was refused");
        BOOST_CHECK(same_bytes(found, Points{{1, -2.5}, {1000, 0.5}, {5, 6}}));
        BOOST_CHECK_MESSAGE(words.empty() ? notes.empty() : contains(notes, words), notes);
      }
    }
  }
};

std::string utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    for (const int shift : {big_endian ? 8 : 0, big_endian ? 0 : 8})
      bytes += static_cast<char>(unit >> shift);
  }
  return bytes;
}

std::string repeated(const std::string& text, int times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(tables_test, Tables)

BOOST_AUTO_TEST_CASE(separators_quotes_and_decimal_commas) {
  check_forms({"1,-2.5\n1000,0.5\n5,6\n", "1;-2.5\n1000;0.5\n5;6", "1\t-2.5\n1000\t0.5\n5\t6\n",
               "  1  -2.5\n1000 \t0.5 \n5 6\n", "1, -2.5\n1000,\t0.5\n5, 6\n",
               "\"a,b\",\"c\"\"\"\n\"1\",\"-2.5\"\n\"1000\",\" 0.5\"\n5,6\n",
               "1;-2,5\n1000;0,5\n5;6\n", "x\ty\n1\t-2,500\n1000\t0,500\n5\t6\n",
               "1,\"-2,5\"\n1000,\"0,5\"\n5,6\n"});
}

BOOST_AUTO_TEST_CASE(encodings_and_line_endings) {
  const std::u16string text = u"é\t上\r\n1\t\u22122.5\r\n1000\t0.5\r\n5\t6\r\n";
  check_forms({"\uFEFF1,-2.5\r\n1000,0.5\r\n5,6\r\n", "1,-2.5\r1000,0.5\r5,6\r",
               "1,-2.5\r\r\n1000,0.5\n5,6\r\n\x1a", utf16(u"\uFEFF" + text, false),
               utf16(u"\uFEFF" + text, true), utf16(text, false), utf16(text, true)});
  for (const char* header : {"é€;b\n", "\xE9\x80;b\n"})
    BOOST_CHECK(load(header + "7;8\n"s, {.columns = {"é€"}}) == column({7}));
  CHECK_REFUSED(load("AB\3\4\0\0"s), "not text");
}

BOOST_AUTO_TEST_CASE(what_stands_around_the_rows) {
  check_forms({"\n\nx,y\n\n1,-2.5\n,\n1000,0.5\n \n5,6\n,,\n", "x;y;\n1;-2.5;\n1000;0.5;\n5;6;\n",
               "x,y\n1,-2.5,\n1000,0.5,\n5,6\n", "x,y,\n1,-2.5\n1000,0.5\n5,6,\n"});
  check_forms({"Survey\nx,y\n1,-2.5\n1000,0.5\n5,6\n", "Survey;\n;\nx;y\n1;-2,5\n1000;0,5\n5;6\n",
               "Run 7\nx y\n1 -2.5\n1000 0.5\n5 6\n", "Run 7 of May\n1 -2.5\n1000 0.5\n5 6\n",
               "Survey, May, 2024\n\nx,y\n1,-2.5\n1000,0.5\n5,6\n",
               "Survey\n1,-2.5\n1000,0.5\n5,6\n", "sep=;\n1;-2,5\n1000;0,5\n5;6\n"},
              "line 1 is skipped as a title");
  check_forms({"# a \"b\n1,-2.5\n#9,9\n1000,0.5\n% c\n5,6\n// d\n"}, "comment lines skipped: 4");
  BOOST_CHECK(load("# x y\n1 2\n", {.columns = {"Y"}}) == column({2}));
  BOOST_CHECK_EQUAL(load("").rows(), 0);
  BOOST_CHECK_EQUAL(load("x,y\n").rows(), 0);
}

BOOST_AUTO_TEST_CASE(spellings_of_numbers) {
  check_forms({"1.,−2.5\n1e3,.5\n+5,6\n", "1,-25E-1\n1E+03,5d-1\n5,\u00A06\n",
               "1,-2.5\n1D+03,+.5\n05,6\n"});
  BOOST_CHECK(load("1e-999\n4.9e-324\n") == column({0, 0x1p-1074}));
}

BOOST_AUTO_TEST_CASE(a_long_table_gives_the_doubles_that_strtod_does) {
  Random random(1);
  std::string text;
  Points expected(100'000, 2);
  for (Size i = 0; i < expected.size(); ++i) {
    std::string cell = std::to_string(random() >> (i % 16)).substr(0, 1 + random() % 24);
    cell.insert(random() % (cell.size() + 1), ".");
    cell.insert(0, i % 3 == 0 ? "-" : "").append(i % 101 == 0 ? "e-7" : i % 997 == 0 ? "D2" : "");
    text += cell + (i % 2 == 0 ? ";" : i % 5 == 0 ? "\r\n" : "\n");
    std::ranges::replace(cell, 'D', 'e');
    expected.data()[i] = std::strtod(cell.c_str(), nullptr);
  }
  BOOST_CHECK(same_bytes(load(text), expected));
  for (const char* fault : {"1;2;3\n", "1\n", "1;2x\n", "1;1e200\n", "1;nan\n", "1;2,5\n"}) {
    CHECK_REFUSED(load(text + fault), "line 100001");
  }
}

BOOST_AUTO_TEST_CASE(a_first_line_that_gives_the_shape) {
  check_forms({"3 2\n1 -2.5\n1000 0.5\n5 6\n", "3;2\n1;-2,5\n1000;0,5\n5;6\n",
               "3 2\n1,-2.5\n1000,0.5\n5,6\n", "3 2\nx y\n1 -2.5\n1000 0.5\n5 6\n"},
              "the size of the table");
  check_forms({"3\n1 -2.5\n1000 0.5\n5 6\n", " 3\r\nx,y\r\n1,-2.5\r\n1000,0.5\r\n5,6\r\n"},
              "the size of the table");
  CHECK_REFUSED(load("3\n1 2\n3 4\n"), "line 1");
  BOOST_CHECK_EQUAL(load("2\n7\n8\n").rows(), 3);
  BOOST_CHECK_EQUAL(load("3 2\n1 2\n3 4\n").rows(), 3);
  BOOST_CHECK_EQUAL(load("300 3\n" + repeated("1 2 3\n", 300)).rows(), 300);
  CHECK_REFUSED(load("301 3\n" + repeated("1 2 3\n", 300)), "line 1");
}

BOOST_AUTO_TEST_CASE(grouped_thousands_that_have_one_reading) {
  check_forms({"1,-2.5\n\"1,000.0\",0.5\n5,6\n", "1;-2,5\n1.000,0;0,5\n5;6\n",
               "1;-2,5\n1 000,0;0,5\n5;6\n", "1\t-2,5\n1\u202F000\t0,5\n5\t6\n",
               "1;-2.5\n1'000;0.5\n5;6\n"});
  BOOST_CHECK(load("1.234;7\n-2.345.678,5;8\n") == Points({{1234, 7}, {-2345678.5, 8}}));
  BOOST_CHECK(load("1,234;7\n2,345,678;8\n") == Points({{1234, 7}, {2345678, 8}}));
  BOOST_CHECK_EQUAL(load(repeated("1;2.5\n", 300) + "1,079.5;2,000\n").row(300).sum(), 3079.5);
  CHECK_REFUSED(load(repeated("1;2.500\n", 300) + "1.079,5;2\n"), "two readings");
}

BOOST_AUTO_TEST_CASE(units_and_runs_of_tabs) {
  check_forms({"x,y\nm,km/h\n1,-2.5\n1000,0.5\n5,6\n", "x;y\n;[kg]\n1;-2,5\n1000;0,5\n5;6\n"},
              "line 2 is skipped as a row of units");
  BOOST_CHECK(load("x,y\nm,m\n1,2\n", {.columns = {"y"}}) == column({2}));
  BOOST_CHECK(load("My survey\nx y\n1 2\n", {.columns = {"y"}}) == column({2}));
  check_forms({"1\t\t-2.5\n1000\t0.5\n5\t\t\t6\n", "x\ty\n1\t\t-2.5\n1000\t\t0.5\n5\t\t6\n"});
}

BOOST_AUTO_TEST_CASE(a_header_of_numbers) {
  check_forms({"0,1\n1,-2.5\n1000,0.5\n5,6\n", "0;1\n1;-2,5\n1000;0,5\n5;6\n"}, "--header no");
  BOOST_CHECK_EQUAL(load("0,1,2\n3,4,5\n").rows(), 2);
  BOOST_CHECK(contains(notes, "--header yes"));
  BOOST_CHECK_EQUAL(load("0,1\n0.5,4\n", {.header = Header::no}).rows(), 2);
  BOOST_CHECK(notes.empty());
  BOOST_CHECK(load("0,1,2\n3,4,5\n", {.columns = {"1"}, .header = Header::yes}) == column({3}));
  BOOST_CHECK(load("town,2023,2024\na,3,4\nb,5,6\n",
                   {.columns = {"2024"}, .header = Header::yes}) == column({4, 6}));
  BOOST_CHECK(load("x\n7\n", {.header = Header::yes}) == column({7}));
  BOOST_CHECK_EQUAL(load("2023,2024\n", {.header = Header::yes}).rows(), 0);
}

BOOST_AUTO_TEST_CASE(a_file_named_for_a_grid_never_gains_a_point) {
  BOOST_CHECK(read_points(write("2_1_other", "0.5 -1 0.3 0.4\n0.5 1 0.3 0.4\n0 0 0.3 0.4\n")) ==
              column({-1, 1}));
  CHECK_REFUSED(read_points(write("2_1_dualopti", "0.5 -1\n0.5 1\n0.3 0\n")), "named for 2 points");
  BOOST_CHECK_EQUAL(read_points("2_1_dualopti", {.columns = {"2"}}).rows(), 3);
  BOOST_CHECK_EQUAL(read_points(write("2024_1_sales", "5 6\n3 4\n")).size(), 4);
}

BOOST_AUTO_TEST_CASE(indexes_and_text_are_left_out_with_a_note) {
  check_forms({",x,y\n0,1,-2.5\n1,1000,0.5\n2,5,6\n", ",0,1\n7,1,-2.5\n3,1000,0.5\n9,5,6\n",
               "\"\",\"x\",\"y\"\n\"1\",1,-2.5\n\"2\",1000,0.5\n\"3\",5,6\n",
               "\"x\" \"y\"\n\"4\" 1 -2.5\n\"2\" 1000 0.5\n\"3\" 5 6\n",
               "Unnamed: 0,x,y\n0,1,-2.5\n1,1000,0.5\n2,5,6\n"},
              "an index of the rows");
  check_forms(
      {"town,x,y\nNew York,1,-2.5\n\"Paris, TX\",1000,0.5\n1984,5,6\n",
       "Shop 1\t1\t-2.5\nShop 2\t1000\t0.5\nShop 3\t5\t6\n", "1,-2.5,\n1000,0.5,odd\n5,6,\n",
       "1;31.12.2024;-2,5\n1000;1.1.2025;0,5\n5;2025-01-02;6\n",
       "\"two\nlines\",1,-2.5\n5\" disk,1000,0.5\nc,5,6\n"},
      "holds text");
  BOOST_CHECK(load("a,x,y\nb,1,\nc,2,oops\n", {.columns = {"2"}}) == column({1, 2}));
}

BOOST_AUTO_TEST_CASE(faults_name_their_line) {
  for (const auto& [text, words] : std::initializer_list<std::pair<std::string, const char*>>{
           {"1,2\n3\n", "'t.txt', line 2"},
           {"1,2\n3,4\n5,6,7\n", "line 3: this row has 3"},
           {"x,y\n1,2,3\n4,5,6\n", "header on line 1"},
           {"1,2\n\n3,oops\n", "line 3, column 2: 'oops'"},
           {"oops,2\n3,4\n", "line 1, column 1"},
           {"x,y\n1,2\nx,y\n3,4\n", "line 3"},
           {"NA\n1\n2\n", "line 1"},
           {"1,2\n3,\n", "line 2, column 2: the cell is empty"},
           {"1\t\t3\n4\t5\t6\n", "line 1, column 2"},
           {"1,2\n#N/A,4\n", "line 2"},
           {"x,y\n1,2\nnan,1\n", "line 3, column 1: 'nan' is not finite (in row 2"},
           {"1,-inf\n", "column 2"},
           {"1,1e999\n", "not finite"},
           {"1,2e151\n", "1e150"},
           {"1,12%\n2,15%\n", "line 1, column 2"},
           {"1;1,23.5\n2;2,23.5\n", "line 1, column 2"},
           {"1,5;1,234.5\n", "two readings"},
           {"1.234,5;1,234.5\n", "two readings"},
           {"1,5 200,5\n3,5 400,5\n", "line 1"},
           {"1\t\t3\n4\t5\t\n", "line 1, column 2"},
           {"1,5 2,5\n3,5 4,5\n", "line 1"},
           {"1;1,234\n2;5\n", "line 1: the comma in '1,234'"},
           {"1,5;2\n1.234;5\n", "line 2, column 1"},
           {"x\n1,5\n2,25\n", "line 2: '1,5' could be"},
           {"a,1,2\n#1 shop,3,4\nb,5,6\n", "line 2"},
           {"1,2\n\"3,4\n5,6\n", "line 2: a quote"},
           {"a,b\nc,d\n", "line 2"},
           {"a,1\nb,2\nTotal,3\n", "line 3: the last row"},
           {repeated("1,\n", 300) + "1,2\n", "line 301"},
           {repeated("1,a\n", 200) + repeated("1,2\n", 300), "line 400"},
           {std::string(1100000, '1'), "line 1: a line may be at most 1 MiB"},
           {repeated("1,", 65537), "1 to 65536"}}) {
    BOOST_TEST_CONTEXT(text.substr(0, 40)) {
      CHECK_REFUSED(load(text), words);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
