#include "core/query/landmarks.hpp"
#include "core/query/trace_table.hpp"
#include "core/query/visits.hpp"
#include "core/query/writes.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/lc3.hpp"

namespace steplab::test {
namespace {

constexpr std::string_view countsUp =
    "loop, Load n\nAdd one\nStore n\nJump loop\nn, DEC 0\none, DEC 1";

TEST_CASE("a page lies around its step, and fills up from the other side at an end") {
    const auto pageAt = [](std::uint64_t centre) {
        Nearest<int> page{Step{centre}, 4};
        for (int item = 1; item <= 10; ++item) page.add(Step{static_cast<unsigned>(item)}, item);
        return std::vector<int>{page.items().begin(), page.items().end()};
    };
    CHECK(pageAt(0) == std::vector{1, 2, 3, 4});
    CHECK(pageAt(5) == std::vector{4, 5, 6, 7});
    CHECK(pageAt(9) == std::vector{7, 8, 9, 10});
}

TEST_CASE("a long history of writes has a page, a total and a bounded plot") {
    Debugged m{"marie", countsUp};
    m->go(Goal::seek(Step{400'000}));
    m->go(Goal::seek(Step{4000}));
    const WriteHistory history = m->ask<WritesSearch>({m->place("n"), 10});
    CHECK(history.writes.total() == 100'000);
    CHECK(history.writes.skipped() == 995);
    CHECK(history.writes.items().front().after == 996);
    CHECK(history.plot.size() == HistoryParts::count);
    CHECK(std::ranges::min(history.plot, {}, &WriteHistory::Point::least).least == -32'768);
    CHECK(m->step() == 4000);
}

TEST_CASE("landmarks in a long run are at their exact steps") {
    Debugged m{"marie",
               "Input\nloop, Add one\nSkipcond 400\nJump loop\nOutput\nJump loop\none, DEC 1", "1"};
    m->go(Goal::seek(Step{200'000}));
    REQUIRE(m.debugger.addBookmark("half"));
    m->set("out", 3);
    m->go(Goal::seek(Step{500'000}));
    std::vector<std::pair<Landmark::Kind, std::uint64_t>> found;
    for (const Landmark& mark : m->ask<LandmarkSearch>({}))
        found.emplace_back(mark.kind, mark.step.value);
    using enum Landmark::Kind;
    CHECK((found == decltype(found){{input, 1},
                                    {output, 196'606},
                                    {edit, 200'000},
                                    {bookmark, 200'000},
                                    {output, 393'215}}));
}

TEST_CASE("a trace table shows what the program changes, and a page in the middle of a run") {
    Debugged m{"marie", countsUp};
    m->go(Goal::seek(Step{100'000}));
    const TraceTable table = m->ask<TraceSearch>({.limit = 4, .step = Step{4002}});
    CHECK(std::ranges::equal(table.columns, std::array{"ac", "n"}, {}, &TraceColumn::name));
    REQUIRE(table.rows.items().size() == 4);
    const TraceRow& row = table.rows.items()[1];
    CHECK(row.step == Step{4002});
    CHECK(row.text == "Add one");
    CHECK(row.values == std::vector<Word>{1001, 1000});
    CHECK(table.hasEarlier);
    CHECK(table.rows.hasLater());
}

TEST_CASE("a call of the operating system is one row, with the values that it returns") {
    Debugged m{"lc3", lc3Block("GETC\nOUT\nHALT"), "a"};
    m->go(Goal::Kind::run);
    const TraceTable table = m->ask<TraceSearch>({.columns = {{m->place("r0")}}, .limit = 10});
    std::vector<std::pair<std::string, Word>> rows;
    for (const TraceRow& row : table.rows.items()) rows.emplace_back(row.text, row.values[0]);
    CHECK(rows == decltype(rows){{"GETC", 'a'}, {"OUT", 'a'}, {"HALT", 'a'}});
    CHECK(table.rows.items()[0].step == table.rows.items()[1].start);
}

TEST_CASE("flags have columns of their own, and so has a register that is set to what it was") {
    Debugged m{"lc3", lc3Block("AND R2, R2, #0\nADD R1, R2, #-1\nHALT")};
    m->go(Goal::Kind::run);
    const TraceTable table = m->ask<TraceSearch>({.limit = 10});
    CHECK(std::ranges::equal(table.columns, std::array{"r1", "r2", "N", "Z", "P"}, {},
                             &TraceColumn::name));
    CHECK(table.rows.items().at(1).values == std::vector<Word>{0xFFFF, 0, 1, 0, 0});
    CHECK(parseTraceColumn(m->machine().program(), "z")->flag == 1);
}

TEST_CASE("a call of the operating system is one write of a register, or none if it restores it") {
    Debugged m{"lc3", lc3Block("ADD R1, R1, #7\nGETC\nOUT\nend HALT"), "a"};
    m->breakAt("end");
    m->go(Goal::Kind::run);
    CHECK(m->ask<WritesSearch>({m->place("r1"), 10}).writes.total() == 1);
    CHECK(m->ask<WritesSearch>({m->place("r6"), 10}).writes.total() == 0);
    const WriteHistory history = m->ask<WritesSearch>({m->place("r0"), 10});
    REQUIRE(history.writes.total() == 1);
    const Write& write = history.writes.items()[0];
    CHECK(write.instruction == Address{0x3001});
    m->go(Goal::seek(write.destination()));
    CHECK(m->line() == 4);
    CHECK(m->value("r0") == 'a');
}

TEST_CASE("a page of a trace table reaches back past a long call of the operating system") {
    Debugged m{"lc3", lc3Block("LEA R0, text\nPUTS\nHALT\ntext .STRINGZ \"" +
                               std::string(2000, 'x') + '"')};
    m->go(Goal::Kind::run);
    const TraceTable table = m->ask<TraceSearch>({.limit = 10});
    CHECK(table.rows.items().size() == 3);
    CHECK_FALSE(table.hasEarlier);
}

TEST_CASE("a row of a trace table has its instruction's result, and the next has a later edit") {
    Debugged m{"marie", countsUp};
    m->go(Goal::seek(Step{2}));
    m->set("ac", 99);
    m->go(Goal::seek(Step{4000}));
    const auto rows =
        m->ask<TraceSearch>({.columns = {{m->place("ac")}}, .limit = 3, .step = Step{}}).rows;
    CHECK(rows.items().at(1).values[0] == 1);
    CHECK(rows.items().at(2).values[0] == 99);

    const TraceTable visits =
        m->ask<TraceSearch>({.rows = TraceSearch::Rows::visits, .limit = 4, .step = Step{2000}});
    CHECK(visits.rows.items().at(0).step == Step{1993});
    CHECK(visits.hasEarlier);
}

}  // namespace
}  // namespace steplab::test
