// These requests ask about the run. Their types are in clients/web/src/protocol/questions.ts.

#include <array>

#include "core/debug/place_names.hpp"
#include "core/query/landmarks.hpp"
#include "core/query/visits.hpp"
#include "core/query/why.hpp"
#include "protocols/console/trace_format.hpp"
#include "protocols/dap/requests.hpp"
#include "protocols/json/answers.hpp"

namespace steplab::dap {
namespace {

constexpr std::size_t itemsPerPage = 200;
constexpr std::size_t maxCopiedRows = 2000;
constexpr std::size_t maxListedInputs = 1000;

/// These are in the order of `Landmark::Kind`.
constexpr std::array landmarkKindNames{"input", "output", "edit", "bookmark"};

/// `describe` is given the program and the search's answer.
template <class Search, class Describe>
Answer ask(Session& session, typename Search::Question question, Describe describe,
           bool isForView = true) {
    const auto query = makeQuery<Search>(std::move(question));
    const auto program = session.attachment.machine().sharedProgram();
    session.attachment.ask({query, [=] { return describe(*program, query->answer()); }, isForView});
    return {};
}

std::optional<Step> readAskedStep(const Field& arguments) {
    if (!arguments["step"]) return std::nullopt;
    return Step{static_cast<std::uint64_t>(arguments["step"].integer(0))};
}

Result<Subject> readSubject(const Machine& machine, const Field& arguments) {
    if (arguments["here"].booleanOr(false)) return Here{};
    if (const Field output = arguments["output"]) {
        return Printed{static_cast<std::uint64_t>(output.integer(1)) - 1};
    }
    if (const Field offset = arguments["consoleOffset"]) {
        const auto printed =
            findPrinted(machine, static_cast<std::size_t>(offset.integer(0, INT32_MAX)));
        if (!printed) return fail("the console shows no output there");
        return *printed;
    }
    return readPlace(machine.program(), arguments["place"]).map([](Place place) -> Subject {
        return place;
    });
}

Value describeVisits(const Program& program, const VisitHistory& history) {
    Value body;
    body["line"] = program.lineAt(history.address)->line;
    body["total"] = history.steps.total();
    body["skipped"] = history.steps.skipped();
    Value& steps = body["steps"] = Value::array();
    for (const Step step : history.steps.items()) steps.push_back(step.value);
    return body;
}

Value describeProfile(const Program& program, const Profile& profile) {
    Value body;
    Value& counts = body["counts"] = Value::array();
    for (const LineCount& line : countLines(program, profile)) {
        counts.emplace_back()["count"] = line.count;
        json::addLine(counts.back(), line.line, line.file);
    }
    return body;
}

Value describeLandmarks(const Program& /*program*/, const std::vector<Landmark>& landmarks) {
    Value body;
    Value& list = body["landmarks"] = Value::array();
    for (const Landmark& landmark : landmarks) {
        Value& described = list.emplace_back();
        described["kind"] = landmarkKindNames.at(static_cast<std::size_t>(landmark.kind));
        described["step"] = landmark.step.value;
        described["count"] = landmark.count;
        if (!landmark.name.empty()) described["name"] = landmark.name;
    }
    return body;
}

Value describeTrace(const Program& program, const TraceTable& table, console::TraceFormat format,
                    bool isText) {
    Value body;
    body["hasEarlier"] = table.hasEarlier;
    body["hasLater"] = table.rows.hasLater();
    Value& columns = body["columns"] = Value::array();
    for (const TraceColumn& column : table.columns) columns.push_back(column.name);
    Value& rows = body["rows"] = Value::array();
    if (isText) {
        body["text"] = console::formatTrace(program, table.columns, table.rows.items(), format);
        return body;
    }
    for (const TraceRow& row : table.rows.items()) {
        rows.push_back(json::describeMoment(program, row.step, row.start, row.address));
        rows.back()["text"] = row.text;
        rows.back()["values"] =
            console::formatTraceValues(*program.isa, table.columns, row, format.radix);
    }
    return body;
}

}  // namespace

Answer onWhoWrote(Session& session, const Field& arguments) {
    const Result<Place> place =
        readPlace(session.attachment.machine().program(), arguments["place"]);
    if (!place) return fail(place.error());
    const auto describe = [place](const Program& program, const std::optional<Write>& write) {
        Value body{{"message", describeWrite(program, *place, write)}};
        if (!write) return body;
        body["write"] =
            json::describeMoment(program, write->step, write->destination(), write->instruction);
        body["write"]["before"] = write->before;
        body["write"]["after"] = write->after;
        return body;
    };
    return ask<WriteSearch>(session, *place, describe, false);
}

Answer onWhy(Session& session, const Field& arguments) {
    const Result<Subject> subject = readSubject(session.attachment.machine(), arguments);
    if (!subject) return fail(subject.error());
    return ask<WhySearch>(session,
                          {*subject, readAskedStep(arguments), arguments["all"].booleanOr(false)},
                          [](const Program& program, const Chain& chain) {
                              return json::describeChain(program, chain, maxListedInputs);
                          });
}

Answer onWrites(Session& session, const Field& arguments) {
    const Result<Place> place =
        readPlace(session.attachment.machine().program(), arguments["place"]);
    if (!place) return fail(place.error());
    return ask<WritesSearch>(session, {*place, itemsPerPage, readAskedStep(arguments)},
                             json::describeWrites);
}

Answer onVisits(Session& session, const Field& arguments) {
    const Program& program = session.attachment.machine().program();
    const auto file = static_cast<FileIndex>(
        arguments["file"].integerOr(0, 0, static_cast<std::int64_t>(program.others.size())));
    const Result<Address> address = addressOfLine(program, arguments["line"].integer(1), file);
    if (!address) return fail(address.error());
    return ask<VisitsSearch>(session, {*address, itemsPerPage, readAskedStep(arguments)},
                             describeVisits);
}

Answer onProfile(Session& session, const Field& /*arguments*/) {
    return ask<ProfileSearch>(session, {}, describeProfile);
}

Answer onLandmarks(Session& session, const Field& /*arguments*/) {
    return ask<LandmarkSearch>(session, {}, describeLandmarks);
}

Answer onTrace(Session& session, const Field& arguments) {
    std::vector<std::string> columns;
    for (const Field& column : arguments["columns"].elements()) columns.push_back(column.string());
    auto question = parseTraceQuestion(session.attachment.machine().program(), columns,
                                       arguments["rows"].stringOr(""));
    if (!question) return fail(question.error());
    const Field radix = arguments["radix"];
    const auto format = console::TraceFormat::parse(radix ? std::to_string(radix.integer()) : "",
                                                    arguments["format"].stringOr(""));
    if (!format) return fail(format.error());

    const bool isText = static_cast<bool>(arguments["format"]);
    question->limit = isText ? maxCopiedRows : itemsPerPage;
    question->step = isText ? Step{} : readAskedStep(arguments);
    return ask<TraceSearch>(session, std::move(*question),
                            [format, isText](const Program& program, const TraceTable& table) {
                                return describeTrace(program, table, *format, isText);
                            });
}

Answer onCancelQuestion(Session& session, const Field& arguments) {
    session.attachment.cancelQuestion(arguments["command"].string());
    return {};
}

}  // namespace steplab::dap
