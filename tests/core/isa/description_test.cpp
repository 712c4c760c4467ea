#include <fmt/format.h>

#include "core/isa/limits.hpp"
#include "core/isa/reference_page.hpp"
#include "core/isa/syntax.hpp"
#include "core/text/encoding.hpp"
#include "tests/core/assembler/assembled.hpp"

namespace steplab::test {
namespace {

/// This has 20 lines, so what a test adds begins on line 21.
constexpr std::string_view tinyMachine = R"(id = "acc8"
cells = 32
cell_bits = 8
cell_signed = true
io = ["dec", "char"]
[[register]]
name = "pc"
bits = 5
[[register]]
name = "acc"
bits = 8
signed = true
[[operand]]
name = "X"
letter = "x"
kind = "address"
[[instruction]]
syntax = "stop"
pattern = "000 -----"
flow = "halt"
)";

std::string tinyWith(std::string_view syntax, std::string_view pattern,
                     std::string_view transfers = "", std::string_view more = "") {
    return fmt::format("{}[[instruction]]\nsyntax = \"{}\"\npattern = \"{}\"\ntransfers = [{}]\n{}",
                       tinyMachine, syntax, pattern, transfers, more);
}

std::string mistakeIn(std::string_view text) {
    const Result<IsaPtr> isa = IsaLibrary{}.read("m.toml", text);
    return isa ? "none" : std::string{lineOf(isa.error().message, 1).substr(7)};
}

std::string mistakeInTransfer(std::string_view transfer) {
    return mistakeIn(tinyWith("go X", "001 xxxxx", fmt::format("'{}'", transfer)));
}

struct Ran {
    Outcome outcome{};
    Machine machine;
    RunBuffers buffers;
};

/// Runs one instruction with these transfers, whose X is a cell that holds -3.
Ran ranWith(std::string_view transfers, std::string input = "", std::string_view more = "") {
    Ran ran{.machine = machineOf(tinyWith("go X", "001 xxxxx", transfers, more),
                                 "go x\nx: .byte -3", std::move(input))};
    ran.outcome = ran.machine.run(Traps::none(), 1, ran.buffers);
    return ran;
}

std::string printedBy(std::string_view transfers, std::string input = "",
                      std::string_view more = "") {
    return ranWith(transfers, std::move(input), more).machine.consoleText();
}

std::vector<std::string> usagesOf(const Isa& isa) {
    std::vector<std::string> usages;
    for (const Instruction& row : isa.instructions) usages.push_back(row.usage);
    return usages;
}

IsaLibrary libraryOf(std::map<std::string, std::string> files) {
    return {.readFile = [files = std::move(files)](const std::string& path) -> Result<std::string> {
        if (!files.contains(path)) return fail("cannot read " + path);
        return files.at(path);
    }};
}

}  // namespace

TEST_CASE("transfers run in order, on 64 bits, and wrap as they are stored") {
    CHECK(printedBy(R"("acc <- 200", "console <- acc", "console <- acc / 10")") == "-56\n-5\n");
    CHECK(printedBy(R"("let big ← 1 << 40", "console←big >> 38")") == "4\n");
    CHECK(printedBy(R"x("console <- M[X] >> 1", "console <- unsigned(M[X]) >> 1")x") ==
          "-2\n126\n");
    CHECK(printedBy(R"("M[X + 32] <- 9", "console <- M[X - 64]", "console <- pc")") == "9\n1\n");
    CHECK(printedBy(R"("if M[X]<-1 then console <- 1", "if acc then console <- 2")") == "1\n");
    CHECK(printedBy(R"x("console <- sign_extend(6, 3)", "console <- fits(128, 8) + abs(-4)")x") ==
          "-2\n4\n");
    CHECK(printedBy(R"("console.char <- 'A'", "console <- 'A'")") == "A65\n");
    CHECK(printedBy(R"x("console <- twice(twice(X))")x", "",
                    "[[function]]\nsyntax = 'twice(n)'\nvalue = 'n + n'") == "4\n");
    CHECK(ranWith(R"("if M[X] < 0 then halt")").outcome == Outcome::halt);
}

TEST_CASE("an instruction that faults or waits has changed nothing") {
    const auto [transfer, outcome] =
        GENERATE(table<std::string, Outcome>({{R"('fault "no"')", Outcome::fault},
                                              {R"("acc <- 1 / M[0 * X + 9]")", Outcome::fault},
                                              {R"("acc <- 1 << -acc")", Outcome::fault},
                                              {R"("acc <- input")", Outcome::input}}));
    const Ran ran = ranWith(R"("acc <- 5", "M[X] <- 6", "console <- 7", )" + transfer);
    CHECK(ran.outcome == outcome);
    CHECK(ran.machine.state().processor == Processor{});
    CHECK(ran.machine.state().memory[Address{1}] == 0xFD);
    CHECK(ran.buffers.output.empty());
}

TEST_CASE("input is read only where it is evaluated") {
    CHECK(ranWith(R"("if acc then acc <- input")").outcome == Outcome::proceed);
    CHECK(ranWith(R"("acc <- acc && input")").outcome == Outcome::proceed);
    CHECK(printedBy(R"("let v <- input", "console <- v + v")", "-4") == "-8\n");
}

TEST_CASE("a procedure's transfers run in place of each do") {
    const std::string procedures =
        "[[procedure]]\nsyntax = 'show(value)'\ntransfers = ['console <- value']\n"
        "[[procedure]]\nsyntax = 'add(a, b)'\ntransfers = ['acc <- a + b', 'do show(acc)']";
    CHECK(printedBy(R"x("do add(M[X], sign_extend(7, 4))")x", "", procedures) == "4\n");
    CHECK_THAT(mistakeIn(tinyWith("go X", "001 xxxxx", "'do add(1)'", procedures)),
               contains("write do add(a, b)"));
    CHECK_THAT(mistakeIn(tinyWith("go X", "001 xxxxx", "'if acc then do show(1)'", procedures)),
               contains("`do` takes no `if`"));
    CHECK_THAT(mistakeIn(tinyWith("go X", "001 xxxxx", "",
                                  "[[procedure]]\nsyntax = 'again()'\ntransfers = ['do again()']")),
               contains("there is no [[procedure]] 'again' above this"));
}

TEST_CASE("an exception undoes its instruction, and enters the handler in one step") {
    const std::string exception =
        "[[exception]]\nname = 'wrong'\nmessage = 'it is wrong'\non_access = 'address == 31'\n"
        "transfers = ['M[20] <- pc + 1', 'pc <- 10']";
    for (const auto* transfers :
         {R"("acc <- 5", "console <- 1", "raise wrong")", R"("acc <- 5", "M[31] <- 1")"}) {
        const Ran ran = ranWith(transfers, "", exception);
        const State& state = ran.machine.state();
        CHECK(std::vector{state.pc().value, state.read(Place::reg(1)),
                          Word{state.memory[Address{20}]}} == std::vector<Word>{10, 0, 1});
        CHECK(ran.buffers.output.empty());
        CHECK(state.stack.calls.at(0).kind == Call::Kind::exception);
    }
    CHECK_THAT(mistakeInTransfer("raise wrong"), contains("declare it in an [[exception]]"));
    CHECK_THAT(mistakeIn(tinyWith("go X", "001 xxxxx", "",
                                  "[[device]]\nstart = 3\non_read = ['acc <- key']\n"
                                  "[[exception]]\nname = 'typed'\nmessage = 'A key'\nwhen_key = "
                                  "'1'\ntransfers = ['pc <- 0']")),
               contains("the transfers must take the key"));
}

TEST_CASE("key gives -1 where input would wait") {
    CHECK(printedBy(R"("console <- key")", "8") == "8\n");
    CHECK(printedBy(R"("console <- key")", "") == "-1\n");
}

TEST_CASE("a device acts when an instruction reads or writes its cells") {
    const std::string device =
        "[[device]]\nstart = 30\ncells = 2\non_read = ['M[address] <- input']\n"
        "on_write = ['console <- address', 'console <- M[address]']";
    CHECK(printedBy(R"("M[31] <- M[30] + 1", "M[29] <- 1")", "8", device) == "31\n9\n");
    CHECK(ranWith(R"("acc <- M[30]")", "", device).outcome == Outcome::input);
}

TEST_CASE("a machine of its own has the common syntax, and gives up a comment sign that it needs") {
    const std::string isa = tinyWith("ldi #X", "001 xxxxx");
    CHECK(cleanCells(isa, "top: LDI #top + 3 ; three\n.byte -1\n.word 'a'") ==
          Cells{0x23, 0xFF, 'a'});
    CHECK(cleanCells(isa, "23 00") == Cells{0x23, 0});
    CHECK_THAT(referenceText(*isaOf(isa)), contains("ldi #X   001 xxxxx"));
}

TEST_CASE("a mistake in a description has a line, a column and a suggestion") {
    CHECK(mistakeIn(fmt::format("cels = 3\n{}", tinyMachine)) ==
          "1:1: error: unknown key 'cels' in a description; did you mean 'cells'?");
    CHECK(mistakeIn(tinyWith("go X", "001 xxxxx", "", "flow = 'jmp'")) ==
          "25:8: error: 'flow' cannot be 'jmp'; did you mean 'jump'?");
    CHECK(mistakeInTransfer("acc ← ac + 1") ==
          "24:21: error: there is no register or operand 'ac'; did you mean 'acc'?");
    CHECK(mistakeIn(tinyWith("go Y", "001 xxxxx")) ==
          "22:14: error: there is no operand 'Y'; choose one of X");
    CHECK(
        mistakeIn(tinyWith("go X", "001 xxxx")) ==
        "23:11: error: this pattern has 7 digits in radix 2; write 8 for one cell, or 16 for two");
    CHECK(mistakeIn(tinyWith("go X", "001 00000")) ==
          "23:11: error: the operand X has no field; mark its digits with x");
    CHECK_THAT(mistakeIn(tinyWith("go", "001 xxxxx")),
               contains("23:20: error: no operand of this row has the letter x"));
    CHECK_THAT(mistakeIn(tinyWith("go X", "x01 xxxxx")),
               contains("23:12: error: the digits of X must stand together"));
    CHECK_THAT(mistakeIn(tinyWith("go X", "021 xxxxx")),
               contains("23:13: error: this is no digit in radix 2"));
    CHECK_THAT(mistakeIn(tinyWith("stop", "001 00000")),
               contains("22:10: error: the row on line 18 has this syntax"));
    CHECK_THAT(mistakeIn("id = 'a'\nbase = 'mari'"), contains("2:8: error: unknown ISA 'mari'"));
    CHECK_THAT(mistakeIn("id = 'a'\nbase = 'marie'\nremove = ['Lod']"),
               contains("3:11: error") && contains("did you mean 'Load'?"));
    CHECK_THAT(mistakeIn("id = 'a'\nbase = 'toy8'\ncell_bits = 12"),
               contains("2:8: error: the base's row 'mov rA, rB' no longer fits"));
    CHECK_THAT(mistakeIn("id = 'a'\ncells = 9\ncell_values = 1000"),
               contains("3:15: error") && contains("pattern_radix = 10"));
}

TEST_CASE("a mistake in a transfer says what to write") {
    CHECK_THAT(mistakeInTransfer("acc = 1"), contains("needs an arrow"));
    CHECK_THAT(mistakeInTransfer("if acc = 0 then pc <- X"),
               contains("24:22: error") && contains("write `==`"));
    CHECK_THAT(mistakeInTransfer("if acc pc <- X"), contains("then"));
    CHECK_THAT(mistakeInTransfer("X <- acc"), contains("write M[X]"));
    CHECK_THAT(mistakeInTransfer("acc <- mem[X]"), contains("M[ADDRESS]"));
    CHECK_THAT(mistakeInTransfer("acc <- input + input"), contains("only once"));
    CHECK_THAT(mistakeInTransfer("let acc <- 1"), contains("is taken"));
    CHECK_THAT(mistakeInTransfer("acc <- signed(acc + 1)"), contains("sign_extend"));
    CHECK_THAT(mistakeInTransfer("acc <- abs(1, 2)"), contains("write abs(value)"));
    CHECK_THAT(mistakeInTransfer("fault no"), contains("in quotes"));
    CHECK_THAT(mistakeIn(tinyWith("go", "001 00000", "'pc <- X'")),
               contains("not in the syntax of this row"));
}

TEST_CASE("what is copied from a handout gets advice on how to write it") {
    CHECK_THAT(mistakeInTransfer("acc <- pc; pc <- X"), contains("quotes of its own"));
    CHECK_THAT(mistakeInTransfer("if acc then pc <- X else pc <- 0"), contains("no else"));
    CHECK_THAT(mistakeInTransfer("acc <- acc AND M[X]"), contains("write &"));
    CHECK_THAT(mistakeInTransfer("acc <- acc – 1"), contains("plain -"));
    CHECK_THAT(mistakeInTransfer("output <- acc"), contains("console <- VALUE"));
    CHECK_THAT(mistakeInTransfer("R[d] <- R[s]"), contains("24:15: error: write the register's"));
    CHECK_THAT(mistakeIn(tinyWith("go X", "1x")), contains("pattern_radix = 16"));
    CHECK_THAT(mistakeIn(tinyWith("go X", "001 xxxxx", "", "comments = ['/']")),
               contains("25:1: error") && contains("move it to the top"));
    for (const char* value : {"FF", "acc"})
        CHECK_THAT(mistakeIn(fmt::format("origin = {}", value)), contains("needs 0x"));
    CHECK_THAT(IsaLibrary{}.find("ours.toml.txt").error().message, contains("rename"));
    CHECK_THAT(referenceText(*isaOf(tinyWith("add X", "001 xxxxx"))), contains("does nothing"));
}

TEST_CASE("a machine may have a fixed entry, registers in hex and remarks in its images") {
    const std::string isa = R"(id = "toy"
cells = 256
cell_bits = 16
entry = 0x10
pattern_radix = 16
block_comments = true
image = { remarks = true }
register = [{ name = "pc" }, { name = "r0", bits = 16, on_write = "r0 <- 0" },
            { name = "R", first = 1, count = 15, radix = 16, bits = 16 }]
operand = [{ name = "D", letter = "d", kind = "register", choices = "R0-RF" },
           { name = "X", letter = "x", kind = "address" }]
instruction = [{ syntax = "halt", pattern = "0---", flow = "halt" },
               { syntax = "load D, X", pattern = "8dxx", transfers = "D <- M[X]" }]
)";
    CHECK(cleanCells(isa, "load RF, 1\nload r0, 2") == Cells{0x8F01, 0x8002});
    const std::string image =
        "/***\n 11: FFFF\n ***/\nprogram Add\n0F: 0008 (eight)\n10: 8A0F  R[A] <- 0008\n11: 0000 "
        "halt";
    CHECK(cleanCells(isa, image) == Cells{8, 0x8A0F, 0});
    CHECK(programOf(isa, image)->entry == Address{0x10});
    CHECK(programOf(isa, "; entry: 0x0F\n0F: 0000")->entry == Address{0x0F});
    CHECK_THAT(reportOf(isa, "00: 0000"), contains("warning: toy starts at 0x10, and the program"));
    CHECK_THAT(reportOf(isa, "10: 8AO0 load"), contains("1:5: error"));
    CHECK_THAT(mistakeIn("id = 'a'\n[[register]]\nname = 'r'\ncount = 2\naliases = ['sp']"),
               contains("5:11: error: an alias names one register"));
}

TEST_CASE("a row may have a word after its operand, and a directive a radix of its own") {
    const std::string isa =
        "label_ends = ','\n" +
        tinyWith("LDA X", "001 xxxxx", "",
                 "[[instruction]]\nsyntax = 'LDA X I'\npattern = '101 xxxxx'\n"
                 "[[directive]]\nsyntax = 'ORG N'\nkind = 'origin'\n"
                 "[[directive]]\nsyntax = 'HEX N'\nkind = 'data'\nradix = 16\n"
                 "[[directive]]\nsyntax = 'DEC N'\nkind = 'data'\nradix = 10\n");
    CHECK(cleanCells(isa, "LDA P I\nLDA P\nP, HEX E9\nDEC -23") == Cells{0xA2, 0x22, 0xE9, 0xE9});
}

TEST_CASE("a dialect's aliases join those of its base") {
    const std::string isa = "id = 'a'\nbase = 'lmc'\naliases = { STORE = 'STA', load = 'ADD' }";
    CHECK(cleanCells(isa, "STORE 1\nSTO 2\nLOAD 3\nCOB") == Cells{301, 302, 103, 0});
}

TEST_CASE("a row that earlier rows hide, alone or together, is refused") {
    CHECK_THAT(mistakeIn(tinyWith("go X", "000 xxxxx")),
               contains("23:11: error: this row can never be reached, because 'stop'"));
    CHECK_THAT(mistakeIn(tinyWith("go X", "000 11111 ---xxxxx")), contains("never be reached"));
    const std::string halves =
        "[[instruction]]\nsyntax = 'b'\npattern = '1 ------ 1'\n[[instruction]]\nsyntax = 'c'\n";
    CHECK_THAT(mistakeIn(tinyWith("a", "1 ------ 0", "", halves + "pattern = '11 ------'")),
               contains("30:11: error"));
    CHECK(mistakeIn(tinyWith("a", "1 -----0 0", "", halves + "pattern = '11 ------'")) == "none");
    // A row takes only the values of a field that are choices.
    CHECK(mistakeIn("id = 'a'\nbase = 'marie-char'\n[[instruction]]\nsyntax = 'Odd'\npattern = "
                    "'1000 11----------'") == "none");
    CHECK_THAT(mistakeIn("id = 'a'\nbase = 'marie'\n[[instruction]]\nsyntax = 'Clear'\npattern = "
                         "'1010 ------------'"),
               contains("5:11: error") && contains(R"(remove = ["LoadImmi N"])"));
}

TEST_CASE("a description has limits, and the message states them") {
    CHECK_THAT(mistakeIn(tinyWith("go", "001 00000", repeated("'acc <- 1',", maxTransfers + 1))),
               contains("at most 32"));
    CHECK(mistakeIn(tinyWith("go", "001 00000", repeated("'acc <- 1',", maxTransfers))) == "none");
    CHECK_THAT(mistakeInTransfer("acc <- " + repeated("(", 70) + "1" + repeated(")", 70)),
               contains("at most 64 deep"));
    CHECK_THAT(mistakeInTransfer("acc <- " + repeated("1+", 5000) + "1"), contains("400 bytes"));
    CHECK_THAT(mistakeIn(repeated("# padding\n", 7000)), contains("at most 65536 bytes"));
    std::string doubling = "[[function]]\nsyntax = 'f0(n)'\nvalue = 'n'\n";
    for (int n = 1; n < 60; ++n)
        doubling += fmt::format("[[function]]\nsyntax = 'f{0}(n)'\nvalue = 'f{1}(n) + f{1}(n)'\n",
                                n, n - 1);
    CHECK_THAT(mistakeIn(tinyWith("go", "001 00000", "'acc <- f59(1)'", doubling)),
               contains("it may have 1024 names"));
}

TEST_CASE("a dialect changes only what it gives") {
    const IsaPtr isa = isaOf(R"(id = "ours"
base = "marie"
remove = ["loadimmi", "StoreI X"]
io = ["hex"]
[[register]]
name = "AC"
meaning = "Ours"
[[instruction]]
syntax = "clear"
pattern = "1010 ------------"
[[instruction]]
syntax = "Negate"
pattern = "1111 ------------"
transfers = ["ac <- -ac"]
)");
    std::vector<std::string> expected = usagesOf(*isaOf("marie"));
    std::erase(expected, "LoadImmi N");
    expected.pop_back();
    std::ranges::replace(expected, "Clear", "clear");
    expected.insert(expected.begin(), "Negate");
    CHECK(usagesOf(*isa) == expected);
    CHECK(isa->family == "marie");
    CHECK(isa->ioModes == std::vector{IoMode::hex});
    CHECK(isa->registers[1].meaning == "Ours");
    CHECK(isa->registers[1].range == Range::bits(16, true));
    CHECK(isa->datapath.has_value());
    CHECK(cleanCells(isa->description, "Negate\nClear") == Cells{0xF000, 0xA000});
    CHECK_THAT(isa->description, !contains("base ="));
    CHECK(referenceText(*isaOf(isa->description)) == referenceText(*isa));
    CHECK(isaOf("id = 'a'\nbase = 'lmc'\nremove = ['HLT']")->syntax->aliases.size() ==
          isaOf("lmc")->syntax->aliases.size() - 2);
}

TEST_CASE("every printed description reads back as its ISA, and takes a new row at its end") {
    for (const Isa& isa : allIsas()) {
        CAPTURE(isa.id);
        CHECK(referenceText(*isaOf(isa.description)) == referenceText(isa));
        CHECK(isa.description.size() * 3 < maxDescriptionBytes);
    }
    const std::string row =
        "[[instruction]]\nsyntax = 'Negate'\npattern = '1111 ------------'\ntransfers = ['ac <- "
        "-ac']";
    CHECK(cleanCells(isaOf("marie")->description + row, "Negate") == Cells{0xF000});
}

TEST_CASE("a path starts from the file that names it") {
    const IsaLibrary library =
        libraryOf({{"course/week 2/../m/ours.toml", "id = 'ours'\nbase = 'tiny.toml'"},
                   {"course/week 2/../m/tiny.toml", std::string{tinyMachine}},
                   {"loop.toml", "id = 'loop'\nbase = 'loop.toml'"},
                   {"my isa.toml", "id = 'bad'\ncels = 1"}});
    const Assembly assembly =
        assemble("course/week 2/a.txt", "; isa: ../m/ours.toml, io: char\nstop", {}, library);
    REQUIRE(reportOf(assembly).empty());
    CHECK(assembly.program.isa->id == "ours");
    CHECK(assembly.program.io == IoMode::character);
    CHECK_THAT(library.find("loop.toml").error().message, contains("name itself as its base"));
    CHECK_THAT(reportOf(assemble("a", "// isa: my isa.toml\nstop", {}, library)),
               contains("1:9: error: my isa.toml:2:1: error: unknown key"));
    CHECK_THAT(reportOf(assemble("a", "; isa: ours.toml\nstop")),
               contains("no file is opened for you"));
    CHECK(reportOf(assemble("a", "; isa: toy8 as in ours.toml\nhalt")).empty());
}

TEST_CASE("a course's own ISA is found by its id, its file and its extension") {
    const IsaLibrary library{
        {orThrow(IsaLibrary{}.read("x/handout.toml",
                                   fmt::format("extensions = ['acc']\n{}", tinyMachine))),
         isaOf("id = 'ours'\nbase = 'marie'")}};
    for (const auto& [path, text] : {std::pair{"a.ACC", "stop"},
                                     {"a", "; isa: ACC8\nstop"},
                                     {"a", "; isa: handout.toml\nstop"}}) {
        CHECK(assemble(path, text, {}, library).program.isa == library.own[0]);
    }
    CHECK(assemble("a.mas", "Halt", {}, library).program.isa->id == "ours");
    // Every machine has files that end in .asm, which is also a description's default.
    const IsaLibrary plain{{isaOf(tinyWith("Halt", "001 00000"))}};
    CHECK(assemble("a.asm", "Input\nOutput\nHalt", {}, plain).program.isa->id == "marie");
    CHECK(assemble("a.asm", "Halt", {}, plain).program.isa->id == "acc8");
    CHECK(assemble("a.mas", "/ isa: marie\nHalt", {}, library).program.isa->id == "marie");
}

}  // namespace steplab::test
