// These are the images that begin with their origin, as those of the LC-3 do.

#include "core/assembler/image.hpp"
#include "core/assembler/isa_hint.hpp"
#include "core/assembler/linker.hpp"
#include "core/assembler/listing.hpp"
#include "core/assembler/symbol_file.hpp"
#include "tests/core/assembler/assembled.hpp"

namespace steplab::test {
namespace {

using namespace std::string_literals;
using assembler::ownPart;

const Cells greeting{0xE002, 0xF022, 0xF025, 'h', 'i', 0};
const std::string greetingObj = "\x30\x00\xE0\x02\xF0\x22\xF0\x25\0h\0i\0\0"s;
const std::string greetingSym =
    "//Symbol Name\t\tPage Address\r\n//------\t---\r\n//\tTEXT   3003\r\n//\tSTOP 3002\r\n";
const std::string recordMagic = "\x1C\x30\x15\xC0\x01\x01\x01";

Assembly asLc3(std::string_view path, std::string_view bytes) {
    return assemble(path, bytes, {.isa = isaNamed("lc3")});
}

std::string record(Cell word, const std::string& text, bool isOrigin = false) {
    return std::string{static_cast<char>(word),
                       static_cast<char>(word >> 8U),
                       static_cast<char>(isOrigin),
                       static_cast<char>(text.size()),
                       0,
                       0,
                       0} +
           text;
}

}  // namespace

TEST_CASE("an image's first word is its origin") {
    const auto [path, bytes] = GENERATE(table<std::string, std::string>({
        {"a.obj", greetingObj},
        {"a.hex", "3000 ; origin\r\nE002\r\nxf022\r\nF025\r\n0068\r\n0069\r\n0000"},
        {"a.bin",
         "; greets\n0011000000000000\n1110 000 000000010 ; "
         "LEA\n1111000000100010\n1111000000100101\n"
         "0000000001101000\n0000000001101001\n0000000000000000\n"},
    }));
    const Assembly assembly = asLc3(path, bytes);
    CAPTURE(path);
    CHECK(reportOf(assembly).empty());
    CHECK(assembly.program.entry == Address{0x3000});
    CHECK(ownPart(assembly.program).cells == greeting);
    CHECK(assembler::writeBinaryImage(assembly.program) == greetingObj);
    CHECK(assembler::writeTextImage(assembly.program) ==
          "3000\nE002\nF022\nF025\n0068\n0069\n0000\n");
}

TEST_CASE("a broken image is refused with its cause") {
    CHECK_THAT(reportOf(asLc3("a.obj", "\x30\x00\xF0"s)), contains("cut short"));
    CHECK_THAT(reportOf(asLc3("a.obj", "\x30\x00"s)), contains("empty"));
    CHECK_THAT(reportOf(asLc3("a.obj", "\xFF\xFF\0\1\0\2"s)), contains("room for 1"));
    CHECK(reportOf(asLc3("a.bin", "0011000000000000\n111100000010010\n")) ==
          "2:1: error: this line has 15 bits, and a word has 16\n");
    CHECK_THAT(reportOf(asLc3("a.bin", "0011000000000000\n1111000000100102\n")),
               contains("2:1: error: this line may hold only"));
    CHECK_THAT(reportOf(assemble("a.obj", recordMagic + record(1, ""))),
               contains("begin with an origin"));
    CHECK_THAT(reportOf(assemble("a.obj", recordMagic + "\0\x30\1\xFF\xFF\xFF\xFF"s)),
               contains("record at byte 7"));
}

TEST_CASE("the listing of an image is LC-3 source") {
    CHECK(asLc3("a.obj", greetingObj).program.text() ==
          "; isa: lc3\n"
          "    .ORIG x3000\n"
          "    LEA R0, #2            ; 3000: E002  -> x3003\n"
          "    PUTS                  ; 3001: F022\n"
          "    HALT                  ; 3002: F025\n"
          "    .STRINGZ \"hi\"         ; 3003: 0068 0069 0000\n"
          "    .END\n");
}

TEST_CASE("a symbol file gives an image its labels, and settles its ISA") {
    const Assembly assembly =
        assemble("a.obj", greetingObj, {.load = {{"other/A.SYM", greetingSym}}});
    const Program& program = assembly.program;
    CHECK(reportOf(assembly).empty());
    CHECK_THAT(program.text(), contains("LEA R0, TEXT ") && contains("\nSTOP\n    HALT"));
    const Symbol& text = *program.findSymbol("text");
    CHECK((text.kind == Symbol::Kind::data && text.cells == 3 && text.file == 0));
    CHECK(program.lineText(text.line) == "TEXT");
    CHECK(ownPart(assemble("a.asm", program.text()).program).cells == greeting);

    const Program again = assemble("a.hex", assembler::writeTextImage(program),
                                   {.load = {{"a.sym", assembler::writeSymbolFile(program)}}})
                              .program;
    CHECK(again.text() == program.text());
    CHECK(codeLinesOfImage(again).front().line == 2);
}

TEST_CASE("a name in a symbol file is left out if the listing could not define it") {
    for (const std::string name : {".TOP", "A.FILL", "R1", "x12", "ADD", "A;B", "A:"}) {
        INFO(name);
        const Program program =
            assemble("a.obj", greetingObj,
                     {.isa = isaNamed("lc3"), .load = {{"a.sym", "// " + name + " 3000\n"}}})
                .program;
        CHECK(program.findSymbol(name) == nullptr);
        CHECK(ownPart(assemble("a.asm", program.text()).program).cells == greeting);
    }
}

TEST_CASE("a symbol file belongs to the loaded image that has its name") {
    const Program program = assemble("main.asm", ".ORIG x4000\nHALT\n.END",
                                     {.load = {{"lib.obj", greetingObj}, {"lib.sym", greetingSym}}})
                                .program;
    CHECK(program.file(program.findSymbol("TEXT")->file).path == "lib.obj");
    CHECK_THAT(
        reportOf(assemble("a.obj", greetingObj,
                          {.isa = isaNamed("lc3"), .load = {{"a.sym", "// A 3000\nwhat?"}}})),
        contains("2:1: error: expected a label"));
    const Assembly other = assemble("a.obj", greetingObj,
                                    {.isa = isaNamed("mlj"), .load = {{"other.sym", greetingSym}}});
    CHECK_THAT(reportOf(other), contains("warning: this is ignored: mlj has no symbol files"));
}

TEST_CASE("an image of records is shown as the source that it holds") {
    const auto image = [](const std::string& branch) {
        return recordMagic + record(0x4000, ".orig x4000", true) + record(0xE002, "lea r0, Text") +
               record(0x0FFE, branch) + record(0x4000, ".fill Top") + record('h', "h") +
               record(0, "Text .stringz \"h\"") + record(0x3000, ".orig x3000", true) +
               record(0, "ROOM .blkw 2") + record(0, "ROOM .blkw 2");
    };
    const Assembly assembly = assemble("a.obj", image("br Top"));
    const Program& program = assembly.program;
    CHECK(reportOf(assembly).empty());
    CHECK(
        program.text() ==
        "; isa: lc3\n.ORIG x4000\nTop\nlea r0, Text\nbr Top\n.fill Top\nText .stringz \"h\"\n.END\n"
        ".ORIG x3000\nROOM .blkw 2\n.END\n");
    CHECK(program.entry == Address{0x4000});
    CHECK(program.findSymbol("ROOM")->cells == 2);
    CHECK(program.lineAt(Address{0x4001})->line == 5);

    // The words count, and not what the text claims.
    const Program other = assemble("a.obj", image("halt")).program;
    CHECK_THAT(other.text(), contains("BRnzp #-2"));
    const Program again = assemble("a.asm", other.text()).program;
    CHECK((again.cells == program.cells && again.entry == program.entry));
}

TEST_CASE("other ISAs keep their extensions, and a hint names the LC-3") {
    const Program obj = assemble("a.obj", greetingObj).program;
    const Program hex = assemble("a.hex", "3000\nE002\nF022\nF025\n").program;
    const Program bits =
        assemble("a.bin", "0100011100000000\n0000000001001010\n", {.isa = isaNamed("marie")})
            .program;
    CHECK(obj.isa->id == "mlj");
    CHECK(hex.isa->id == "vole");
    for (const Program* program : {&obj, &hex, &bits})
        CHECK_THAT(assembler::suggestImageIsa(*program), contains("try --isa lc3."));
    CHECK_THAT(reportOf(assemble("a.hex", "3000\n" + repeated("1021\n", 5000))),
               contains("so try --isa lc3"));

    const std::string ofMlj =
        orThrow(assembler::writeBinaryImage(*programOf("mlj", "mov r0, 1\next")));
    CHECK(assembler::suggestImageIsa(assemble("a.obj", ofMlj).program).empty());
    CHECK(assembler::suggestImageIsa(assemble("a.hex", "2100\nC000").program).empty());
    CHECK(assembler::suggestImageIsa(asLc3("a.obj", greetingObj).program).empty());
}

}  // namespace steplab::test
