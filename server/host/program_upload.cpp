#include "server/host/program_upload.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/assembler/image.hpp"
#include "core/assembler/input_file.hpp"
#include "core/debug/place_names.hpp"
#include "core/isa/syntax.hpp"
#include "protocols/json/json.hpp"

namespace steplab {
namespace {

Result<Assembly> assembleAs(const std::string& path, std::string_view bytes,
                            const AssemblyOptions& options, const IsaLibrary& library) {
    if (path.size() > maxUploadPathBytes) {
        return fail("a path has at most " + std::to_string(maxUploadPathBytes) + " bytes");
    }
    return assemble(path, bytes, options, library);
}

std::string withSourceExtension(const std::string& stem, const Isa& isa) {
    return stem + std::string{isa.syntax->extensions.front()};
}

const std::string& editableText(const SourceFile& file) {
    return file.source.empty() ? file.text() : file.source;
}

}  // namespace

DraftText DraftText::of(const Program& program) {
    DraftText text{
        .source = editableText(program),
        .isa = program.isa ? program.isa->id : "",
        .isaSource = program.isa && !program.isa->isBuiltIn ? program.isa->description : "",
        .path = program.path};
    for (const SourceFile& file : program.others) {
        if (file.isSystem || file.text().empty()) continue;
        text.load.push_back({file.path, editableText(file)});
        text.loadedText += file.path + '\0' + editableText(file) + '\0';
    }
    return text;
}

DraftText DraftText::of(const Machine& machine) {
    DraftText text = of(machine.program());
    text.ignoresPrivilege = isLaunchedUnprotected(machine);
    text.setup = setupJsonOf(machine);
    return text;
}

DraftText DraftText::of(const Assembly& assembly, std::string source) {
    DraftText text = of(assembly.program);
    text.source = std::move(source);
    if (const Diagnostic* error = assembly.firstError()) {
        text.problem = lineName(assembly.program, error->file, error->line) + ": " + error->message;
    }
    return text;
}

DraftText DraftText::of(const UploadedProgram& upload) {
    DraftText text = of(upload.assembly, upload.source);
    text.load = upload.load;
    return text;
}

std::optional<bool> isLaunchedUnprotected(const Machine& machine) {
    if (machine.program().ignoresPrivilege) return std::nullopt;
    return std::ranges::any_of(machine.setup().presets, [&](const Assignment& preset) {
        return preset.place == machine.isa().protection && preset.value == 0;
    });
}

std::string setupJsonOf(const Machine& machine) {
    const SetupText* text = machine.setup().text.get();
    if (text == nullptr) return {};
    json::Value setup;
    if (!text->input.empty()) setup["input"] = text->input;
    if (!text->inputValues.empty()) setup["input"] = text->inputValues;
    if (text->io) setup["io"] = *text->io;
    for (const auto& [place, value] : text->presets) setup["set"][place] = value;
    if (text->call) setup["call"] = *text->call;
    return setup.is_null() ? "" : json::serialize(setup);
}

std::size_t sourceBytesOf(const Program& program) {
    std::size_t bytes = program.source.size();
    for (const SourceFile& file : program.others) {
        if (!file.isSystem) bytes += editableText(file).size();
    }
    return bytes;
}

Result<UploadedProgram> assembleText(const std::string& path, const std::string& source,
                                     AssemblyOptions options, const IsaLibrary& library) {
    return assembleAs(path, source, options, library).map([&](Assembly&& it) {
        return UploadedProgram{std::move(it), source, false, std::move(options.load)};
    });
}

Result<UploadedProgram> assembleFileBytes(const std::string& path, std::string_view bytes,
                                          AssemblyOptions options, const IsaLibrary& library) {
    const Result<Assembly> assembly = assembleAs(path, bytes, options, library);
    if (!assembly) return fail(assembly.error());
    const Program& program = assembly->program;
    const bool isText = !program.source.empty() || bytes.empty();
    if (const Diagnostic* error = assembly->firstError()) {
        const bool isImage =
            assembler::isBinaryExtension(assembler::extensionOf(path), library.all());
        if (program.isa == nullptr && (isText || isImage))
            return UploadedProgram{*assembly, {}, true};
        if (!isText && error->file != 0)
            return fail(headline(*error, program.file(error->file).path));
        if (!isText) return fail(error->message);
    }
    if (isText) return UploadedProgram{*assembly, program.source, false, std::move(options.load)};
    // The listing has the labels of the image's symbol file.
    std::erase_if(options.load,
                  [&](const LoadedFile& file) { return file.path == symbolFileOf(path); });
    options.isa = program.isa;
    return assembleText(withSourceExtension(path.substr(0, path.rfind('.')), *program.isa),
                        program.text(), std::move(options), library);
}

std::string defaultPath(const std::string& name, const IsaPtr& isa) {
    return isa && name.find('.') == std::string::npos ? withSourceExtension(name, *isa) : name;
}

}  // namespace steplab
