#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <array>
#include <optional>

#include "clients/cli/program_options.hpp"
#include "clients/cli/remote/api_client.hpp"
#include "clients/cli/remote/find_member.hpp"
#include "clients/cli/remote/roster_import.hpp"
#include "clients/cli/subcommand.hpp"
#include "protocols/json/json.hpp"
#include "protocols/percent_encoding.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

/// What follows `steplab lab VERB`.
struct LabArguments {
    std::string lab;
    std::string operand;
    bool isFlagSet{};
    bool isJson{};
    RosterOptions roster;
    std::optional<std::string> newName;
    std::optional<std::string> newReference;
};

struct LabParameter {
    const char* name{};  ///< It is null when the verb has none.
    const char* help{};
};

/// One thing that `steplab lab` does. Each is a request or two to the API.
struct LabVerb {
    const char* name;
    const char* summary;
    bool takesLab;
    LabParameter operand;
    LabParameter flag;
    /// Gives the text to print.
    Result<std::string> (*run)(const Remote& remote, const LabArguments& arguments);
    /// It is null unless the verb takes more than an operand and a flag.
    void (*addOptions)(CLI::App& command, LabArguments& arguments){};
};

using Printed = Result<std::string>;

/// Makes the request. For people, `{FIELD}` in the pattern stands for that field of the answer.
Printed askAndShow(const Remote& remote, const LabArguments& arguments, const std::string& method,
                   const std::string& target, const json::Value& body, std::string_view pattern) {
    const auto answer =
        requestJson(remote, method, target, body.is_null() ? "" : json::serialize(body));
    if (!answer) return fail(answer.error());
    if (arguments.isJson) return answer->dump(2) + "\n";
    std::string text;
    for (std::size_t open = pattern.find('{'); open != std::string_view::npos;
         open = pattern.find('{')) {
        const std::size_t close = pattern.find('}');
        text += pattern.substr(0, open);
        text += shownField(*answer, std::string{pattern.substr(open + 1, close - open - 1)});
        pattern.remove_prefix(close + 1);
    }
    return text.append(pattern);
}

Printed askAndList(const Remote& remote, const LabArguments& arguments, const std::string& target,
                   const std::vector<std::string>& fields) {
    return requestJson(remote, "GET", target).map([&](const json::Value& rows) {
        return arguments.isJson ? rows.dump(2) + "\n" : tableOfFields(rows, fields);
    });
}

Result<std::string> memberPath(const Remote& remote, std::string_view who) {
    const std::string members = remote.apiPath() + "/members";
    if (who == "me") return members + "/me";
    return findMemberId(remote, who).map([&](const std::string& id) {
        return members + "/" + percentEncode(id);
    });
}

Printed askOfMember(const Remote& remote, const LabArguments& arguments, const std::string& method,
                    const std::string& suffix, std::string_view pattern) {
    return memberPath(remote, arguments.operand).and_then([&](const std::string& path) {
        return askAndShow(remote, arguments, method, path + suffix, nullptr, pattern);
    });
}

constexpr std::string_view personalLinkPattern = "Personal link of {name}: {link}\n";

Printed createLab(const Remote& remote, const LabArguments& arguments) {
    return askAndShow(remote, arguments, "POST", "/api/labs", {{"name", arguments.operand}},
                      "Created lab {id}: {name}\n"
                      "Join link, for the class:     {joinLink}\n"
                      "Staff link, shown only once:  {staffLink}\n");
}

Printed listLabs(const Remote& remote, const LabArguments& arguments) {
    return askAndList(remote, arguments, "/api/labs", {"id", "name", "open", "created"});
}

Printed showLab(const Remote& remote, const LabArguments& arguments) {
    return askAndShow(remote, arguments, "GET", remote.apiPath(), nullptr,
                      "Lab {id}: {name}\nOpen for joining: {open}\nJoin link: {joinLink}\n");
}

Printed openLab(const Remote& remote, const LabArguments& arguments) {
    return askAndShow(remote, arguments, "PATCH", remote.apiPath(),
                      {{"open", true}, {"newJoinCode", arguments.isFlagSet}},
                      "{name} is open for joining: {joinLink}\n");
}

Printed closeLab(const Remote& remote, const LabArguments& arguments) {
    return askAndShow(remote, arguments, "PATCH", remote.apiPath(), {{"open", false}},
                      "{name} is closed for joining. Its members can go on working.\n");
}

Printed deleteLab(const Remote& remote, const LabArguments& arguments) {
    if (!arguments.isFlagSet) return fail("this deletes all of the lab's work for good; add --yes");
    return askAndShow(remote, arguments, "DELETE", remote.apiPath(), nullptr, "Deleted the lab.\n");
}

Printed joinLab(const Remote& remote, const LabArguments& arguments) {
    if (!remote.joinCode) return fail("give the whole join link, with its #join=CODE");
    Remote newcomer = remote;
    newcomer.token.reset();
    return askAndShow(newcomer, arguments, "POST", remote.apiPath() + "/members",
                      {{"name", arguments.operand}, {"joinCode", *remote.joinCode}},
                      personalLinkPattern);
}

Printed listMembers(const Remote& remote, const LabArguments& arguments) {
    return askAndList(remote, arguments, remote.apiPath() + "/members",
                      {"id", "name", "role", "reference", "online", "hand", "revoked"});
}

Printed addMember(const Remote& remote, const LabArguments& arguments) {
    return askAndShow(
        remote, arguments, "POST", remote.apiPath() + "/members",
        {{"name", arguments.operand}, {"role", arguments.isFlagSet ? "staff" : "member"}},
        personalLinkPattern);
}

Printed importRoster(const Remote& remote, const LabArguments& arguments) {
    return importRosterFile(remote, arguments.operand, arguments.roster, arguments.isJson);
}

void addRosterOptions(CLI::App& command, LabArguments& arguments) {
    RosterOptions& roster = arguments.roster;
    command.add_flag("--preview", roster.isPreview, "Show what would happen, and import nothing");
    command.add_option("--encoding", roster.encoding, "The file's encoding, such as windows-1250")
        ->type_name("NAME");
    command.add_option("--header", roster.header, "The header's line, or 0 if there is none")
        ->type_name("LINE");
    for (std::size_t index = 0; index < rosterColumnOptions.size(); ++index) {
        const RosterColumnOption& column = rosterColumnOptions.at(index);
        command
            .add_option(column.option, roster.columns.at(index),
                        fmt::format("The title or number of the column with the {}", column.holds))
            ->type_name("COLUMN");
    }
    const auto addRepeated = [&](const char* name, auto& values, const char* type,
                                 const char* help) {
        return command.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
    };
    addRepeated("--skip", roster.skipped, "LINE", "Leave this row out")->delimiter(',');
    addRepeated("--new", roster.added, "LINE", "This row is a student who is not a member yet")
        ->delimiter(',');
    addRepeated("--match", roster.matches, "LINE=MEMBER", "This row is that member");
    addRepeated("--name", roster.names, "LINE=NAME", "Give this row's student that name");
    command.add_flag("--update-names", roster.updatesNames,
                     "Give matched members the names that the roster has");
}

Printed renameMember(const Remote& remote, const LabArguments& arguments) {
    json::Value changes;
    if (arguments.newName) changes["name"] = *arguments.newName;
    if (arguments.newReference) changes["reference"] = *arguments.newReference;
    if (changes.is_null()) return fail("give the member's new name, or --reference");
    return memberPath(remote, arguments.operand).and_then([&](const std::string& path) {
        return askAndShow(remote, arguments, "PATCH", path, changes,
                          "Name: {name}\nReference: {reference}\n");
    });
}

void addRenameOptions(CLI::App& command, LabArguments& arguments) {
    command.add_option("NAME", arguments.newName, "Their new name");
    command.add_option("--reference", arguments.newReference,
                       "Their new email address or student id, or '' for none");
}

Printed reissueToken(const Remote& remote, const LabArguments& arguments) {
    return askOfMember(remote, arguments, "POST", "/token", personalLinkPattern);
}

Printed revokeToken(const Remote& remote, const LabArguments& arguments) {
    return askOfMember(remote, arguments, "DELETE", "/token",
                       "Revoked the tokens of {name}. Their work stays.\n");
}

Printed removeMember(const Remote& remote, const LabArguments& arguments) {
    if (!arguments.isFlagSet) return fail("this deletes the member's work for good; add --yes");
    return askOfMember(remote, arguments, "DELETE", "", "Removed the member.\n");
}

Printed listLabIsas(const Remote& remote, const LabArguments& arguments) {
    return askAndList(remote, arguments, remote.apiPath() + "/isas", {"id", "title", "extension"});
}

/// The description is read here, since only this computer has the files of its base.
Printed addLabIsa(const Remote& remote, const LabArguments& arguments) {
    const Result<IsaPtr> isa = readWholeFile(arguments.operand).and_then([&](const auto& bytes) {
        return localIsas().read(arguments.operand, bytes);
    });
    if (!isa) return fail(isa.error());
    return askAndShow(remote, arguments, "POST", remote.apiPath() + "/isas",
                      {{"path", (*isa)->fileName}, {"source", (*isa)->description}},
                      "The lab now has the ISA {id}, for {extension} files.\n");
}

Printed removeLabIsa(const Remote& remote, const LabArguments& arguments) {
    return askAndShow(remote, arguments, "DELETE",
                      remote.apiPath() + "/isas/" + percentEncode(arguments.operand), {},
                      "Removed the ISA {id}.\n");
}

constexpr LabParameter memberParameter{"MEMBER", "A member's id, name or roster reference"};
constexpr LabParameter yesParameter{"--yes", "Really do it"};

constexpr std::array<LabVerb, 17> labVerbs{{
    {"create",
     "Create a lab, and print its join link and staff link",
     false,
     {"NAME", "What the class sees as its title"},
     {},
     createLab},
    {"list", "List the labs", false, {}, {}, listLabs},
    {"show", "Show a lab and its join link", true, {}, {}, showLab},
    {"open", "Let students join", true, {}, {"--new-link", "End the old join link"}, openLab},
    {"close", "Let no one else join", true, {}, {}, closeLab},
    {"delete", "Delete a lab with all its work", true, {}, yesParameter, deleteLab},
    {"join",
     "Join by a join link, and print your personal link",
     true,
     {"NAME", "Your name, as the staff will see it"},
     {},
     joinLab},
    {"members", "List a lab's members", true, {}, {}, listMembers},
    {"add",
     "Add a member, and print their personal link",
     true,
     {"NAME", "The member's name"},
     {"--staff", "Make them staff"},
     addMember},
    {"roster",
     "Add the students of a CSV file, and print their personal links as CSV",
     true,
     {"FILE", "The roster"},
     {},
     importRoster,
     addRosterOptions},
    {"rename",
     "Change a member's name or roster reference",
     true,
     memberParameter,
     {},
     renameMember,
     addRenameOptions},
    {"reissue",
     "Give a member a new personal link, and end their old ones",
     true,
     memberParameter,
     {},
     reissueToken},
    {"revoke", "End a member's tokens and connections", true, memberParameter, {}, revokeToken},
    {"remove", "Remove a member with their work", true, memberParameter, yesParameter,
     removeMember},
    {"isas", "List the ISAs that have been added to a lab", true, {}, {}, listLabIsas},
    {"add-isa",
     "Add a course's own machine, or a new version of it",
     true,
     {"FILE", "Its description"},
     {},
     addLabIsa},
    {"remove-isa",
     "Remove such an ISA; its programs keep their copies",
     true,
     {"ID", "The ISA's id"},
     {},
     removeLabIsa},
}};

struct LabOptions {
    RemoteOptions remote;
    LabArguments arguments;

    /// They may stand before the verb or after it.
    void addSharedTo(CLI::App& command) {
        remote.addWithServerTo(command);
        command.add_flag("--json", arguments.isJson, "Print the daemon's answer as JSON");
    }
};

void defineLabVerb(CLI::App& parent, const LabVerb& verb, LabOptions& options) {
    CLI::App& command = *parent.add_subcommand(verb.name, verb.summary);
    LabArguments& arguments = options.arguments;
    if (verb.takesLab) {
        command.add_option("LAB", arguments.lab, "The lab's id, or one of its links")->required();
    }
    if (verb.operand.name != nullptr) {
        command.add_option(verb.operand.name, arguments.operand, verb.operand.help)->required();
    }
    if (verb.flag.name != nullptr)
        command.add_flag(verb.flag.name, arguments.isFlagSet, verb.flag.help);
    if (verb.addOptions != nullptr) verb.addOptions(command, arguments);
    options.addSharedTo(command);
}

ExitStatus runLabVerb(const LabVerb& verb, const LabOptions& options) {
    const auto remote = options.remote.resolveLab(options.arguments.lab);
    if (!remote) return report(remote.error().message, ExitStatus::badUsage);
    if (verb.takesLab && !remote->lab) return report("that names no lab", ExitStatus::badUsage);
    const auto text = verb.run(*remote, options.arguments);
    if (!text) return report(text.error().message);
    fmt::print("{}", *text);
    return ExitStatus::done;
}

Action defineLab(CLI::App& command) {
    auto options = std::make_shared<LabOptions>();
    options->addSharedTo(command);
    command.require_subcommand(0, 1);
    for (const LabVerb& verb : labVerbs) defineLabVerb(command, verb, *options);
    // Set last, or each verb would inherit it.
    command.footer(
        "A staff link stands for the server, the lab and the token at once. Quote it.\n\n"
        "Example:\n"
        "  steplab lab create 'Computer Organization'\n"
        "  steplab lab roster LAB class.csv > links.csv");

    return [options, &command] {
        for (const LabVerb& verb : labVerbs) {
            if (command.got_subcommand(verb.name)) return runLabVerb(verb, *options);
        }
        fmt::print(stderr, "{}", command.help("steplab"));
        return ExitStatus::badUsage;
    };
}

const Subcommand labSubcommand{"lab", "Create and manage labs on a daemon", defineLab};

}  // namespace
}  // namespace steplab::cli
