#include "core/query/why.hpp"

#include "core/isa/registry.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/lc3.hpp"

namespace steplab::test {
namespace {

using Texts = std::vector<std::string>;

Chain whyOf(Debugged& m, std::string_view place) {
    return m->ask<WhySearch>({m->place(place)});
}

Texts phrasesOf(const Chain& chain) {
    Texts texts;
    for (const Chain::Row& row : chain.rows) {
        if (row.kind != Chain::Kind::copy) texts.push_back(row.text());
    }
    return texts;
}

int lineOfRow(const Debugged& m, const Chain::Row& row) {
    return m.debugger.machine().program().lineAt(*row.address)->line;
}

TEST_CASE("a chain folds copies and repeats, and ends at input and data") {
    Debugged m{"marie", fileBytes("examples/marie/multiply.mas"), "6 7"};
    m->go(Goal::Kind::run);
    const Chain chain = whyOf(m, "product");
    CHECK(chain.summary ==
          "product is 42 because line 17 stored ac (42) in product. Line 16 set ac to 42, from "
          "product (36) + factor (6). factor was input 1.");
    CHECK(phrasesOf(chain) ==
          Texts{"stored ac (42) in product", "set ac to 42, from product (36) + factor (6)",
                "took input 1 (6) into ac", "product (0) is the program's own data"});
    CHECK(chain.lines == std::vector{5, 6, 15, 16, 17});
    CHECK(chain.inputs == std::vector<std::uint64_t>{1});
    CHECK(chain.rows[1].count == 7);
    CHECK(chain.rows[0].phrase.at(1).row == 1);

    m->go(Goal::seek(chain.rows[1].destination));
    CHECK(m->line() == 16);
    CHECK(m->value("ac") == 36);
    const Chain again = m->ask<WhySearch>({m->place("product"), chain.step});
    CHECK(again.summary == chain.summary);
}

TEST_CASE("why on a buggy example leads to the stray store, and from there to its branch") {
    for (const Isa& isa : allIsas()) {
        INFO(isa.id);
        const std::string path = "examples/" + exampleOf(isa, "buggy");
        Debugged m{orThrow(Machine::load(assemble(path, fileBytes(path)).program, {}))};
        m->go(Goal::Kind::run);
        const Chain::Row store = whyOf(m, "balance").rows.at(0);
        CHECK(store.step == m->whoWrote(m->place("balance"))->step);

        const Chain here = m->ask<WhySearch>({Here{}, store.destination});
        CHECK(here.rows.at(0).text().starts_with("tested "));
        CHECK(lineOfRow(m, here.rows[0]) > lineOfRow(m, store));
    }
}

TEST_CASE("why here names the jump that lies between the branch and the line") {
    Debugged m{"marie", fileBytes("examples/marie/buggy.mas")};
    m->go(Goal::seek(Step{43}));
    const Chain chain = m->ask<WhySearch>({Here{}});
    CHECK(chain.summary.starts_with(
        "The program reached line 10 by the jump on line 18, because line 17 tested ac (0)"));
    CHECK(chain.lines.back() == 18);
}

TEST_CASE("a chain names each kind of origin") {
    const auto program =
        programOf("marie", "Load a\nAdd b\nAdd c\nAdd 50\nHalt\na, DEC 1\nb, DEC 2\nc, DEC 3");
    Debugged m{Machine{program, orThrow(resolveSetup(*program, {.presets = {{"b", 20}}}))}};
    CHECK(whyOf(m, "ac").summary == "ac (0) has been so since the machine started.");
    m->go(Goal::Kind::step);
    m->set("c", 300);
    m->go(Goal::Kind::run);
    const Texts phrases = phrasesOf(whyOf(m, "ac"));
    CHECK(Texts(phrases.begin() + 3, phrases.end()) ==
          Texts{"c (300) was set by an edit", "b (20) was set before the run began",
                "a (1) is the program's own data", "[0x050] (0) was never set by anything"});
    CHECK(whyOf(m, "c").rows.at(0).destination == Step{1});
}

TEST_CASE("a value that is older than history says so") {
    Debugged m{"marie", "loop, Load a\nJump loop\na, DEC 1\nb, DEC 0"};
    const std::vector<Assignment> edits(Journal::capacity / 2, {m->place("b"), 1});
    for (int round = 1; round <= 3; ++round) {
        m->go(Goal::seek(Step{m->step() + 1000}));
        REQUIRE(m.debugger.edit(nullptr, edits));
    }
    m->go(Goal::seek(Step{m->step() + 10}));
    REQUIRE(m->machine().timeline().start() > Step{});
    CHECK(phrasesOf(whyOf(m, "ac")).back() == "a (1) is older than the history that is kept");
}

TEST_CASE("why here names a branch of the same call, or else the call") {
    Debugged m{"marie", R"(Input
        Skipcond 400
        JnS sub
        after, Halt
        sub, HEX 0
        first, Skipcond 000
        Clear
        JumpI sub)",
               "5"};
    const auto here = [&] { return m->ask<WhySearch>({Here{}}).summary; };
    m->go(Goal::Kind::step);
    CHECK(here() == "The program reached line 2. No branch or call has chosen its path so far.");
    m->go(Goal::seek(Step{3}));
    CHECK(here() == "The program reached line 6 because line 3 called the code at line 6.");
    m->go(Goal::Kind::run);
    CHECK(here() ==
          "The program reached line 4 because line 2 tested ac (5), and went on to line 3. "
          "Skipcond 400 means \"Skip the next instruction if AC is zero\". ac was input 1.");
    CHECK(whyOf(m, "pc").summary == here());
    m->set("pc", 0);
    CHECK(here() == "The program reached line 1 because pc (0) was set by an edit.");
}

TEST_CASE("why here passes over a rewritten store, and names a rewritten jump") {
    Debugged m{"lmc", R"(LDA goal
        STA hop
        LDA save
        STA put
        hop BRA 0
        put DAT 0
        HLT
        goal BRA put
        save STA 50)"};
    m->go(Goal::Kind::run);
    CHECK(m->ask<WhySearch>({Here{}}).summary ==
          "The program reached line 7 because line 5 went on to line 6, after this instruction was "
          "rewritten.");
}

TEST_CASE("why here passes over a jump that always goes, unless its loop tests nothing") {
    Debugged m{"lc3", lc3Block("BRn skip\nADD R2, R2, #8\nBR done\nskip ADD R2, R2, #1\ndone ADD "
                               "R3, R3, #1\nBR done")};
    m->go(Goal::seek(Step{3}));
    CHECK(phrasesOf(m->ask<WhySearch>({Here{}})).at(0) ==
          "tested the flags (Z), and went on to line 3");
    m->go(Goal::seek(Step{3'000'000}));
    const Chain chain = m->ask<WhySearch>({Here{}});
    CHECK(chain.summary == "The program reached line 7 because line 7 jumped to line 6.");
}

TEST_CASE("why here names a return that went astray") {
    Debugged m{"lc3", lc3Block("JSR f\nHALT\nf JSR g\nADD R0, R0, #1\nRET\ng RET")};
    m->go(Goal::seek(Step{5}));
    const Chain chain = m->ask<WhySearch>({Here{}});
    CHECK(chain.summary.starts_with(
        "The program reached line 5 because line 6 jumped to line 5, with the address from r7"));
    CHECK(lineOfRow(m, chain.rows.at(1)) == 4);
}

TEST_CASE("a register has the name of its cell only while the cell holds the same") {
    Debugged m{"lc3",
               lc3Block("LD R1, x\nADD R4, R1, #0\nST R2, x\nADD R3, R1, #1\nHALT\nx .FILL 3")};
    m->go(Goal::seek(Step{4}));
    CHECK(whyOf(m, "r4").rows.at(0).text() == "copied x (3) into r4");
    CHECK(whyOf(m, "r3").rows.at(0).text() == "set r3 to 4, from r1 (3) + 1");
}

TEST_CASE("a chain with too many rows keeps its first row and its origins") {
    std::string prints = "ADD R1, R1, #5\n";
    std::string sums = "Load 900\n";
    for (std::size_t line = 0; line < ChainBuilder::maxLinks + 10; ++line) {
        prints += "OUT\n";
        sums += "Add one\n";
    }
    Debugged printing{"lc3", lc3Block(prints + "end HALT")};
    printing->breakAt("end");
    printing->go(Goal::Kind::run);
    CHECK(whyOf(printing, "r1").rows.at(0).text() == "set r1 to 5, from r1 (0) + 5");

    Debugged summing{"marie", sums + "Halt\none, DEC 1"};
    summing->go(Goal::Kind::run);
    const Chain chain = whyOf(summing, "ac");
    CHECK(chain.omittedRows == 11);
    CHECK(chain.lines.size() == ChainBuilder::maxLinks + 11);
    CHECK(chain.rows.back().kind == Chain::Kind::unset);
}

TEST_CASE("after a halt, what the operating system did last is told apart") {
    Debugged m{"lc3", lc3Block("GETC\nOUT\nHALT"), "a"};
    m->go(Goal::Kind::run);
    CHECK(countOwnOutput(m->machine()) == 1);
    const std::string summary = whyOf(m, "r1").summary;
    CHECK(summary.starts_with("r1 is 32767 because "));
    CHECK_THAT(summary, contains("Step back to see yours."));
}

TEST_CASE("a branch on flags depends only on what last set them") {
    Debugged m{"lc3", lc3Block("ADD R1, R1, #5\nAND R2, R1, #0\nADD R2, R2, #-1\nBRn done\nADD R1, "
                               "R1, #1\ndone HALT")};
    m->go(Goal::Kind::run);
    const Chain chain = m->ask<WhySearch>({Here{}});
    CHECK(phrasesOf(chain) == Texts{"tested the flags (N), and jumped to line 7",
                                    "set r2 to -1, from r2 (0) - 1", "set r2 to 0"});
}

TEST_CASE("the operating system folds into the lines that call it") {
    Debugged m{"lc3", lc3Block("ADD R1, R1, #2\nGETC\nOUT\nADD R0, R0, R1\nOUT\nend HALT"), "a"};
    m->breakAt("end");
    m->go(Goal::Kind::run);
    // OUT has saved and restored r1 twice.
    CHECK(whyOf(m, "r1").lines == std::vector{2});
    const Chain chain = m->ask<WhySearch>({Printed{1}});
    CHECK(chain.summary.starts_with("Output 2 is 'c' because line 6 printed r0 ('c')"));
    CHECK(chain.lines == std::vector{2, 3, 5, 6});
    CHECK(chain.inputs == std::vector<std::uint64_t>{1});
    CHECK(chain.rows.size() == 5);
    for (const Chain::Row& row : chain.rows) {
        if (!row.isInstruction()) continue;
        m->go(Goal::seek(row.destination));
        CHECK(m->machine().state().pc() == row.address);
    }
    CHECK(m->ask<WhySearch>({Printed{2}}).rows.empty());
}

TEST_CASE("a character of the console leads to the value that printed it") {
    Debugged m{"marie", "Input\nOutput\nInput\nOutput\nHalt", "-12 7"};
    m->go(Goal::Kind::run);
    CHECK(findPrinted(m->machine(), 3)->index == 0);
    CHECK(findPrinted(m->machine(), 4)->index == 1);
    CHECK_FALSE(findPrinted(m->machine(), 6));
}

constexpr std::string_view longCount = R"(Input
    Store early
    loop, Load low
    Add one
    Store low
    Skipcond 400
    Jump loop
    Load high
    Subt one
    Store high
    Skipcond 400
    Jump loop
    Load early
    Halt
    early, DEC 0
    low, DEC 0
    high, DEC 4
    one, DEC 1)";

TEST_CASE("in a long run, the first answer is cut, and a chain with few links is whole") {
    Debugged m{"marie", longCount, "9"};
    m->go(Goal::Kind::run);
    REQUIRE(m->step() > 1'300'000);
    CHECK(whyOf(m, "ac").inputs == std::vector<std::uint64_t>{1});
    const Chain high = whyOf(m, "high");
    CHECK(high.rows.at(0).count == 4);

    const Chain first = whyOf(m, "low");
    REQUIRE(first.cutAt);
    CHECK(first.rows.at(0).count >= 10);
    const Chain whole = m->ask<WhySearch>({.subject = m->place("low"), .wantsAll = true});
    CHECK_FALSE(whole.cutAt);
    CHECK(whole.rows.at(0).count == 4 * 65'536);
}

TEST_CASE("a question starts again when an edit changes the past") {
    Debugged m{"marie", longCount, "9"};
    m->go(Goal::Kind::run);
    const auto query = makeQuery<WhySearch>({m->place("early")});
    m.debugger.ask(m.driver, query);
    m->work(3);
    REQUIRE(m.debugger.hasWork());
    m->set("early", 5);
    m->work();
    CHECK(query->answer().summary == "early (5) was set by an edit.");
}

}  // namespace
}  // namespace steplab::test
