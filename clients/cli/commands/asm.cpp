#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>
#include <map>
#include <memory>

#include "clients/cli/program_options.hpp"
#include "clients/cli/system.hpp"
#include "core/assembler/image.hpp"
#include "core/assembler/input_file.hpp"
#include "core/assembler/limits.hpp"
#include "core/assembler/linker.hpp"
#include "core/assembler/listing.hpp"
#include "core/assembler/notation.hpp"
#include "core/assembler/symbol_file.hpp"
#include "core/isa/values.hpp"
#include "protocols/gdb/executable/elf.hpp"
#include "protocols/json/json.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

using ProgramWriter = Result<std::string> (*)(const Program&);

const std::map<std::string, ProgramWriter>& programWriters() {
    static const std::map<std::string, ProgramWriter> writers = {
        {"listing",
         [](const Program& program) { return Result<std::string>{writeListing(program)}; }},
        {"hex",
         [](const Program& program) {
             return Result<std::string>{assembler::writeTextImage(program)};
         }},
        {"bin",
         [](const Program& program) {
             return Result<std::string>{assembler::writeTextImage(program, true)};
         }},
        {"obj", assembler::writeBinaryImage},
        {"sym",
         [](const Program& program) {
             return Result<std::string>{assembler::writeSymbolFile(program)};
         }},
        {"elf", [](const Program& program) { return Result<std::string>{gdb::makeElf(program)}; }},
    };
    return writers;
}

struct AsmOptions {
    std::string path;
    ProgramOptions program;
    std::string output;
    std::string format;
    bool json{};
};

/// Without `--format`, a file gets the format that its name promises. An ISA's `.bin` file is its
/// binary image, unless it writes that one in binary digits.
std::string chooseFormat(const AsmOptions& options, const IsaPtr& isa) {
    const std::string extension = assembler::extensionOf(options.output);
    const bool isBinary = assembler::isBinaryExtension(extension, IsaLibrary{{isa}}.all());
    const std::string& bits = isa->syntax->textImage.bitsExtension;
    if (options.format == "bin") return bits.empty() || isBinary ? "obj" : "bin";
    if (!options.format.empty()) return options.format;
    if (isBinary) return "obj";
    if (!bits.empty() && extension == bits) return "bin";
    if (extension == assembler::symbolFileExtension && assembler::hasOriginFirst(*isa))
        return "sym";
    return extension == ".hex" || extension == ".elf" ? extension.substr(1) : "listing";
}

json::Value assemblyJson(const Assembly& assembly) {
    const Program program = assembler::ownPart(assembly.program);
    auto symbols = json::Value::object();
    for (const Symbol& symbol : program.symbols) symbols[symbol.name] = symbol.value;
    auto diagnostics = json::Value::array();
    for (const Diagnostic& diagnostic : assembly.diagnostics) {
        const bool isError = diagnostic.severity == Diagnostic::Severity::error;
        diagnostics.push_back({{"severity", isError ? "error" : "warning"},
                               {"line", diagnostic.line},
                               {"column", diagnostic.column},
                               {"message", diagnostic.message}});
        if (diagnostic.source) diagnostics.back()["file"] = diagnostic.source->path;
    }
    auto blocks = json::Value::array();
    for (const Block& block : program.blocks) {
        const auto first = program.cells.begin() + (block.origin - program.origin);
        blocks.push_back(
            {{"origin", block.origin.value}, {"cells", std::vector(first, first + block.cells)}});
    }
    return {{"isa", program.isa ? json::Value(program.isa->id) : json::Value()},
            {"entry", program.entry.value},
            {"origin", program.origin.value},
            {"cells", program.cells},
            {"blocks", std::move(blocks)},
            {"symbols", std::move(symbols)},
            {"diagnostics", std::move(diagnostics)}};
}

struct OutputFile {
    std::string path;  ///< It is empty for standard output.
    std::string bytes;
};

/// Such an image holds one block, so each later block gets a file whose name has its origin. A
/// binary image has its labels in a file beside it.
Result<std::vector<OutputFile>> writeBlocks(const Program& own, const std::string& format,
                                            const std::string& output) {
    if (output.empty() && own.blocks.size() > 1) {
        return fail(
            fmt::format("the program has {} blocks, and an image holds only one; give -o to write "
                        "a file for each",
                        own.blocks.size()));
    }
    const std::size_t stemLength = output.size() - assembler::extensionOf(output).size();
    std::vector<OutputFile> files;
    std::string loads;
    // Of blocks with one origin, the longest holds the cells of them all.
    std::map<Address, Block> blocks;
    for (const Block& block : own.blocks) {
        if (block.cells > blocks[block.origin].cells) blocks[block.origin] = block;
    }
    if (blocks.size() > maxLoadedFiles / 2) {
        return fail(fmt::format("the program has {} blocks, which are too many for a file each",
                                blocks.size()));
    }
    for (const auto& [origin, block] : blocks) {
        const bool isFirst = origin == own.blocks.front().origin;
        const std::string stem = output.substr(0, stemLength) +
                                 (isFirst ? "" : "-" + assembler::writeAddress(*own.isa, origin));
        const Program part = assembler::blockOf(own, block);
        Result<std::string> bytes = programWriters().at(format)(part);
        if (!bytes) return fail(bytes.error());
        files.push_back({stem + output.substr(stemLength), std::move(*bytes)});
        if (!isFirst) loads += " --load " + files.back().path;
        // A symbol file that is there already would be read with the new image, so it must match.
        const std::string table = stem + std::string{assembler::symbolFileExtension};
        const bool isObject = format == "obj" &&
                              assembler::findBinaryFormat(*own.isa, assembler::extensionOf(output));
        if (!output.empty() && table != files.back().path &&
            (isObject || kindOfFile(table) == FileKind::file)) {
            files.push_back({table, assembler::writeSymbolFile(part)});
        }
    }
    if (!loads.empty()) {
        fmt::print(stderr,
                   "steplab: an image holds one block, so there is a file for each; run {} with "
                   "--isa {}{}\n",
                   output, own.isa->id, loads);
    }
    return files;
}

void warnOfLostEntry(const Program& own) {
    fmt::print(stderr,
               "steplab: warning: an image does not say where to start; run it with --entry {}\n",
               formatAddress(*own.isa, own.entry));
}

Result<std::vector<OutputFile>> writeProgram(const Program& program, const AsmOptions& options) {
    const std::string format = chooseFormat(options, program.isa);
    if (format == "sym" && !assembler::hasOriginFirst(*program.isa)) {
        return fail(fmt::format("the images of {} have no symbol files", program.isa->id));
    }
    const bool isImage = format == "obj" || format == "bin" || format == "hex";
    if (isImage && assembler::hasOriginFirst(*program.isa)) {
        const Program own = assembler::ownPart(program);
        if (own.entry != own.blocks.front().origin) warnOfLostEntry(own);
        return writeBlocks(own, format, options.output);
    }
    return programWriters().at(format)(program).map([&](std::string&& bytes) {
        const char* name = format == "hex" ? ".hex" : ".bin";
        if (isImage && assemble(name, bytes, {.isa = program.isa}).program.entry != program.entry)
            warnOfLostEntry(program);
        return std::vector<OutputFile>{{options.output, std::move(bytes)}};
    });
}

Result<> save(const OutputFile& file) {
    if (!file.path.empty()) return writeWholeFile(file.path, file.bytes);
    const std::string& bytes = file.bytes;
    if (std::fwrite(bytes.data(), 1, bytes.size(), stdout) == bytes.size() &&
        std::fflush(stdout) == 0)
        return {};
    return fail("cannot write to standard output");
}

ExitStatus runAsm(const AsmOptions& options) {
    const Assembly assembly = assembleFile(options.path, options.program.assembly);
    if (options.json) fmt::print("{}\n", json::serialize(assemblyJson(assembly)));
    if (assembly.firstError()) return ExitStatus::badInput;
    if (options.json && options.output.empty()) return ExitStatus::done;

    const auto files = writeProgram(assembly.program, options);
    if (!files) return report(files.error().message);
    for (const OutputFile& file : *files) {
        const auto isThisFile = [&](const SourceFile& read) {
            return !read.isSystem && areOneFile(read.path, file.path);
        };
        if (isThisFile(assembly.program) ||
            std::ranges::any_of(assembly.program.others, isThisFile)) {
            // The labels came from this file, so it has them already.
            if (file.path != options.output &&
                assembler::extensionOf(file.path) == assembler::symbolFileExtension)
                continue;
            return report(file.path + " was read for this program, and would be overwritten",
                          ExitStatus::badUsage);
        }
        if (const Result<> saved = save(file); !saved) return report(saved.error().message);
    }
    return ExitStatus::done;
}

Action defineAsm(CLI::App& command) {
    auto options = std::make_shared<AsmOptions>();
    command.add_option("PROGRAM", options->path, "Source, or an image to disassemble")->required();
    options->program.addAssemblyOptions(command);
    command.add_option("-o,--output", options->output, "Write to this file instead of stdout")
        ->type_name("FILE");
    command
        .add_option("--format", options->format,
                    "What to write; by default what -o's extension says, or else listing")
        ->check(CLI::IsMember({"listing", "hex", "bin", "obj", "sym", "elf"}));
    command.add_flag("--json", options->json, "Print the cells, symbols and diagnostics as JSON");
    command.footer(
        "Examples:\n"
        "  steplab asm multiply.mas                 each line with its address and code\n"
        "  steplab asm homework.binary              disassemble an image\n"
        "  steplab asm sort.mlj -o sort.obj         write a binary image");
    return [options] {
        if (areOneFile(options->path, options->output)) {
            return report("-o names the program itself, which it would overwrite",
                          ExitStatus::badUsage);
        }
        return runAsm(*options);
    };
}

const Subcommand asmCommand{"asm", "Assemble a program, or disassemble an image", defineAsm};

}  // namespace
}  // namespace steplab::cli
