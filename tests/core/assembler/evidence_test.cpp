#include "core/assembler/input_file.hpp"
#include "tests/support/catch.hpp"

namespace steplab::test {
namespace {

TEST_CASE("ordinary text is no evident program") {
    const auto* text =
        GENERATE("", "6 7\n", "1999\n2004\n2010\n2024\n", "Input\n6 7\nOutput\n42\n",
                 "Input\n1\nOutput\n1\nInput\n2\nOutput\n4\nInput\n3\nOutput\n9\n",
                 "Input\nOutput\nInput\nOutput\nInput\nOutput\n", "901\n902\n000\n",
                 "10 20 30 40 50 60 70 80\n", "add milk\nstore eggs\nload dishwasher\nhalt\n",
                 "cafe\nbeef\nface\n");
    INFO(text);
    CHECK_FALSE(assembler::isEvidentlyProgram(assemble("notes.txt", text)));
}

TEST_CASE("a comment, or instructions that end in a halt, are evidence") {
    const auto* text = GENERATE("/ isa: marie\n", "Input\nOutput\nHalt\n", "2101\n2202\nC000\n",
                                "Input\nStore x\nLod x\nOutput\nHalt\nx, DEC 0\n",
                                "load R1, 42\njmpEQ R1=R0, 0\nhalt\n", "INP\nOUT\nHLT\n");
    INFO(text);
    CHECK(assembler::isEvidentlyProgram(assemble("homework.txt", text)));
}

}  // namespace
}  // namespace steplab::test
