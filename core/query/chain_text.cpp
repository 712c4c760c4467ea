#include "core/query/chain_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "core/query/value_names.hpp"

namespace steplab {
namespace {

/// Writes the phrase of one link. The rows in it are still the numbers of links.
class PhraseWriter {
public:
    PhraseWriter(const Machine& machine, const Link& link)
        : machine_{machine}, program_{machine.program()}, link_{link} {}

    std::vector<Chain::Part> write() && {
        if (link_.kind > Chain::Kind::input) {
            add(describeOrigin());
            return std::move(parts_);
        }
        switch (link_.action) {
            case Link::Action::assign: writeAssignment(); break;
            case Link::Action::print: writePrint(); break;
            default: writeDecision();
        }
        if (has(Term::Role::address)) {
            add(", with the address from ");
            addList(Term::Role::address);
        }
        if (link_.isSystem) add(", in the operating system");
        if (has(Term::Role::code)) {
            add(", after ");
            parts_.push_back({"this instruction was rewritten", link_.terms.back().maker});
        }
        return std::move(parts_);
    }

private:
    bool has(Term::Role role) const {
        return std::ranges::count(link_.terms, role, &Term::role) > 0;
    }
    std::string target() const { return valueName(program_, link_.target); }
    std::string result() const { return describeValue(machine_.isa(), link_.target, link_.result); }

    std::string describeOrigin() const {
        const std::string value = fmt::format("{} ({})", target(), result());
        switch (link_.kind) {
            case Chain::Kind::data:
                if (program_.kindAt(link_.target.address()) == CellKind::code) {
                    return value + " is the instruction that the program began with";
                }
                return value + (link_.isSystem ? " is the operating system's data"
                                               : " is the program's own data");
            case Chain::Kind::edit: return value + " was set by an edit";
            case Chain::Kind::preset: return value + " was set before the run began";
            case Chain::Kind::initial: return value + " has been so since the machine started";
            case Chain::Kind::unset: return value + " was never set by anything";
            default: return value + " is older than the history that is kept";
        }
    }

    void writeAssignment() {
        if (!link_.isPlain) {
            add(fmt::format("set {} to {}", target(), result()));
            return addInputsOfResult();
        }
        const bool isInput = link_.kind == Chain::Kind::input;
        const Term& value = *std::ranges::find(link_.terms, Term::Role::value, &Term::role);
        const bool isLoad = !isInput && value.place->isCell() && !value.isRenamed;
        add(isInput ? "took " : link_.target.isCell() ? "stored " : isLoad ? "loaded " : "copied ");
        addTerm(value);
        // The system's key goes to a device, which would tell a student nothing.
        if (isInput && link_.isSystem) return;
        add((link_.target.isCell() && !isInput ? " in " : " into ") + target());
    }

    void writePrint() {
        add("printed ");
        if (link_.isPlain) return addList(Term::Role::value);
        add(describeConsoleValue(machine_, link_.result));
        addInputsOfResult();
    }

    void addInputsOfResult() {
        if (!has(Term::Role::value)) return;
        add(", from ");
        if (link_.formula.empty()) return addList(Term::Role::value);
        for (const auto& part : link_.formula) {
            const auto* text = std::get_if<std::string>(&part);
            text != nullptr ? add(*text) : addTerm(link_.terms[std::get<std::size_t>(part)]);
        }
    }

    void writeDecision() {
        const std::string where = locationName(program_, link_.next);
        if (has(Term::Role::value)) {
            add("tested ");
            addList(Term::Role::value);
            add(", and ");
        }
        if (link_.action == Link::Action::call) return add("called the code at " + where);
        const char* taken = link_.action == Link::Action::skip ? "skipped to " : "jumped to ";
        add((link_.wentOn ? "went on to " : taken) + where);
    }

    void addList(Term::Role role) {
        auto left = std::ranges::count(link_.terms, role, &Term::role);
        for (const Term& term : link_.terms) {
            if (term.role != role) continue;
            addTerm(term);
            if (--left > 0) add(left == 1 ? " and " : ", ");
        }
    }

    void addTerm(const Term& term) {
        const Isa& isa = machine_.isa();
        if (!term.place) {
            // Other rows show a character as its number.
            std::string value = describeConsoleValue(machine_, term.number);
            if (value.starts_with('\'')) value += fmt::format(" = {}", term.number);
            return add(fmt::format("input {} ({})", *term.input + 1, value));
        }
        std::string value = describeValue(isa, *term.place, term.number);
        if (link_.action == Link::Action::print && link_.isPlain &&
            term.role == Term::Role::value) {
            value = describeConsoleValue(machine_, term.number);
        } else if (term.role == Term::Role::address && isa.radix != 10) {
            const Range range = rangeOf(isa, *term.place);
            value += " = 0x" + formatDigits(isa, range, wrap(range, term.number));
        }
        const bool isFlags = !flagsOf(isa, *term.place).empty();
        const std::string name = isFlags ? "the flags" : valueName(program_, *term.place);
        parts_.push_back({fmt::format("{} ({})", name, value), term.maker});
    }

    void add(const std::string& text) {
        if (parts_.empty() || parts_.back().row) parts_.emplace_back();
        parts_.back().text += text;
    }

    const Machine& machine_;
    const Program& program_;
    const Link& link_;
    std::vector<Chain::Part> parts_;
};

Chain::Row rowOf(const Machine& machine, const Link& link) {
    Chain::Row row{.kind = link.kind,
                   .instruction = link.instruction,
                   .phrase = PhraseWriter{machine, link}.write(),
                   .count = link.count,
                   .destination = link.start};
    if (row.isInstruction() || link.kind == Chain::Kind::edit) row.step = link.step;
    if (row.isInstruction()) row.address = link.address;
    if (link.kind == Chain::Kind::data) row.address = link.target.address();
    return row;
}

/// Gives `line 17 stored ac (42) in product`, or what the value's origin is.
std::string clauseOf(const Machine& machine, const Link& link) {
    const Chain::Row row = rowOf(machine, link);
    if (!row.isInstruction()) return row.text();
    return locationName(machine.program(), link.address) + ' ' + row.text();
}

/// Tells of the first link, of the one that made its value, and of where their values came from.
std::string summaryOf(const Machine& machine, const std::vector<Link>& links, const Link& first,
                      const std::string& claim) {
    std::string text = fmt::format("{} because {}.", claim, clauseOf(machine, first));
    // The origin of the very place that was asked about already says what it holds.
    if (first.kind > Chain::Kind::input &&
        claim.starts_with(valueName(machine.program(), first.target) + ' ')) {
        text = clauseOf(machine, first) + '.';
    }
    const auto addOnce = [&](const std::string& sentence) {
        if (text.find(' ' + sentence) == std::string::npos) text += ' ' + sentence;
    };

    if (!first.rule.empty())
        text += fmt::format(" {} means \"{}\".", first.instruction, first.rule);

    const Link* last = &first;
    const auto value = std::ranges::find(first.terms, Term::Role::value, &Term::role);
    if (std::ranges::count(first.terms, Term::Role::value, &Term::role) == 1 &&
        value->isMakersLatest && !value->input &&
        (first.isPlain || first.action > Link::Action::print)) {
        last = &links[*value->maker];
        std::string sentence = clauseOf(machine, *last);
        if (last->kind <= Chain::Kind::input) sentence[0] = sentence[0] == 'l' ? 'L' : 'A';
        text += ' ' + sentence + '.';
    }
    if (last->kind == Chain::Kind::data && !last->isSystem) text += " Nothing had stored to it.";
    for (const Term& term : last->terms) {
        if (!term.place || !term.maker) continue;
        const Link& maker = links[*term.maker];
        if (term.input) {
            addOnce(fmt::format("{} was input {}.", valueName(machine.program(), *term.place),
                                *term.input + 1));
        } else if (maker.kind > Chain::Kind::data && term.isMakersLatest) {
            addOnce(clauseOf(machine, maker) + '.');
        }
    }
    return text;
}

}  // namespace

std::string Chain::Row::text() const {
    std::string text;
    for (const Part& part : phrase) text += part.text;
    return text;
}

std::string describeValue(const Isa& isa, Place place, std::int64_t number) {
    if (flagsOf(isa, place).empty()) return std::to_string(number);
    return describeFlags(isa, place, wrap(rangeOf(isa, place), number));
}

std::string describeConsoleValue(const Machine& machine, std::int64_t number) {
    if (machine.setup().io != IoMode::character) return std::to_string(number);
    if (number == '\n' || number == '\r') return "a newline";
    if (number < ' ' || number > '~') return fmt::format("character {}", number);
    return {'\'', static_cast<char>(number), '\''};
}

Chain tellChain(const Machine& machine, const ChainBuilder& builder, const std::string& claim) {
    const std::vector<Link>& links = builder.links();
    Chain chain{.summary = claim + '.',
                .omittedRows = builder.omittedLinks(),
                .lines = {builder.lines().begin(), builder.lines().end()}};
    for (const std::uint64_t input : builder.inputs()) chain.inputs.push_back(input + 1);
    std::ranges::sort(chain.inputs);
    if (!builder.first()) return chain;
    chain.summary = summaryOf(machine, links, links[*builder.first()], claim);

    std::vector<std::optional<std::size_t>> rowOfLink(links.size());
    const auto addRow = [&](std::size_t link) {
        if (rowOfLink[link]) return;
        rowOfLink[link] = chain.rows.size();
        chain.rows.push_back(rowOf(machine, links[link]));
    };
    addRow(*builder.first());
    for (std::size_t link = 0; link < links.size(); ++link) addRow(link);
    for (Chain::Row& row : chain.rows) {
        for (Chain::Part& part : row.phrase) {
            if (part.row) part.row = rowOfLink[*part.row];
        }
    }
    return chain;
}

}  // namespace steplab
