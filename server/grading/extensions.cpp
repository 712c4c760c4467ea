// Staff give one member another due time here.

#include <chrono>

#include "core/text/toml_value.hpp"
#include "server/grading/exercise_routes.hpp"
#include "server/timestamp.hpp"

namespace steplab {
namespace {

/// Reads a time as an exercise's `due` is read, and gives it in UTC.
OrRefusal<std::string> dueOfText(const std::string& text) {
    constexpr std::size_t longestTime = 64;
    constexpr std::int64_t year10000 = 253'402'300'800;
    const Result<TomlValue> file =
        readTomlFile("a time", "", "due = " + text, longestTime,
                     [](const std::string& line) { return parseToml(line); });
    const auto* moment = file && file->children.size() == 1
                             ? std::get_if<TomlValue::Moment>(&file->children.front().content)
                             : nullptr;
    if (moment == nullptr || moment->seconds < 0 || moment->seconds >= year10000) {
        return refused(400,
                       "`due` must be a date, a time and an offset from UTC, as in "
                       "2027-02-01T23:59:00-05:00");
    }
    return timestamp(std::chrono::sys_seconds{std::chrono::seconds{moment->seconds}});
}

Task<OrRefusal<>> changeExtension(const ExerciseRequest& r, std::optional<std::string> due) {
    const std::string member = r.x.parameters.at("member");
    const auto ticket = co_await r.x.lab->beginChange(r.x.rights);
    if (!ticket) co_return refused(ticket.error());
    if (r.x.lab->findMember(member) == nullptr) co_return refused(404, "there is no such member");
    const std::string usual = r.exercise->current->due;
    if (due && usual.empty()) co_return refused(409, "this exercise has no due time to extend");
    if (due && *due <= usual) {
        co_return refused(409, "an extension must be later than the exercise's due time, " + usual);
    }
    const OrRefusal<> saved = co_await r.book.extend(*ticket, r.exercise->current->id, member, due);
    if (saved) r.grader.regrade(r.x.lab);
    co_return saved;
}

}  // namespace

Task<HttpResponse> giveExtension(const ExerciseRequest& r) {
    const OrRefusal<std::string> due = dueOfText(*r.x.text("due"));
    if (!due) co_return responseOf(due.error());
    const OrRefusal<> saved = co_await changeExtension(r, *due);
    co_return saved ? jsonResponse({{"due", *due}}) : responseOf(saved.error());
}

Task<HttpResponse> withdrawExtension(const ExerciseRequest& r) {
    const OrRefusal<> saved = co_await changeExtension(r, std::nullopt);
    co_return saved ? jsonResponse(nlohmann::json::object()) : responseOf(saved.error());
}

}  // namespace steplab
