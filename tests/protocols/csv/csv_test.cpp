#include "protocols/csv/csv.hpp"

#include "tests/support/catch.hpp"

namespace steplab::csv {
namespace {

TEST_CASE("cells are quoted only where they need it") {
    CHECK(formatRow({"", "plain", "3.5", ""}) == ",plain,3.5,\n");
    CHECK(formatRow({"a,b", "say \"hi\"", "two\nlines", "a;=1"}) ==
          "\"a,b\",\"say \"\"hi\"\"\",\"two\nlines\",\"a;=1\"\n");
}

TEST_CASE("no cell is a formula") {
    CHECK(formatRow({"=1+1", "+1", "-1", "@SUM(A1)", "  =1"}) == "'=1+1,'+1,'-1,'@SUM(A1),'  =1\n");
    CHECK(formatRow({"\t=1", "\r=1"}) == "\"'\t=1\",\"'\r=1\"\n");
}

}  // namespace
}  // namespace steplab::csv
