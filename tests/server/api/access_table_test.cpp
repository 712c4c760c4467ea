#include <set>

#include "protocols/archive/archive.hpp"
#include "server/api/routes.hpp"
#include "server/labs/token.hpp"
#include "server/service_context.hpp"
#include "server/store/database.hpp"
#include "tests/server/scratch_folder.hpp"
#include "tests/server/service_fixture.hpp"

namespace steplab::test {
namespace {

constexpr std::array columns{"nobody",    "a wrong token", "another lab's staff", "a classmate",
                             "the owner", "staff",         "the administrator",   "the local user"};

struct AccessRow {
    std::string method;
    std::string path;
    std::array<int, columns.size()> statuses;
    std::string body;
};

Json exerciseNamed(const char* name) {
    return {
        {"name", name},
        {"exercise",
         "isa = 'marie'\ndue = 2998-01-01T00:00:00Z\n[[case]]\nname = 'silent'\noutput = []\n"}};
}

Json isaNamed(const std::string& id) {
    return {{"source", "id = '" + id + "'\nbase = 'marie'"}};
}

/// Gives the lab one of each thing that a path can name. The owner's machine is on show, their hand
/// is up, and their check has a mistake.
std::map<std::string, std::string> furnish(const TestLab& lab, const Person& owner) {
    const std::string machine = lab.createMachine(owner, "work")["id"];
    const std::string exercise =
        lab.ask(lab.staff, "POST", "/exercises", exerciseNamed("old"))["id"];
    lab.ask(owner, "POST", "/exercises/" + exercise + "/checks", {{"source", "Output\nHalt"}});
    lab.ask(owner, "PUT", "/members/me/hand");
    lab.ask(lab.staff, "PUT", "/presentation", {{"machine", machine}});
    lab.ask(owner, "POST", "/presentation/consent", {{"machine", machine}, {"granted", true}});
    return {{"{lab}", lab.id},
            {"{member}", owner.id},
            {"{machine}", machine},
            {"{exercise}", exercise},
            {"{isa}", lab.ask(lab.staff, "POST", "/isas", isaNamed("old"))["id"]},
            {"{handout}", lab.ask(lab.staff, "POST", "/handouts", {{"machine", machine}})["id"]},
            {"{note}",
             lab.ask(owner, "POST", "/machines/" + machine + "/notes", {{"text", "Why?"}})["id"]}};
}

std::vector<AccessRow> sessionRows() {
    const std::string lab = "/api/labs/{lab}";
    const std::string notes = lab + "/machines/{machine}/notes";
    const std::string onMachine = R"({"machine": "{machine}", "granted": true})";
    const std::string text = R"({"text": "Look at line 1.", "line": 1})";
    const std::string draft = R"({"source": "Halt"})";
    // clang-format off
    return {
        {"GET",    lab + "/presentation",               {401, 401, 403, 200, 200, 200, 200, 200}},
        {"PUT",    lab + "/presentation",               {401, 401, 403, 403, 403, 200, 200, 200}, onMachine},
        {"DELETE", lab + "/presentation",               {401, 401, 403, 403, 200, 200, 200, 200}},
        {"POST",   lab + "/presentation/consent",       {401, 401, 403, 409, 200, 409, 409, 409}, onMachine},
        {"POST",   lab + "/presentation/copies",        {401, 401, 403, 201, 201, 201, 201, 201}, "{}"},
        {"POST",   lab + "/handouts",                   {401, 401, 403, 403, 403, 201, 201, 201}, onMachine},
        {"GET",    lab + "/handouts",                   {401, 401, 403, 200, 200, 200, 200, 200}},
        {"DELETE", lab + "/handouts/{handout}",         {401, 401, 403, 403, 403, 200, 200, 200}},
        {"POST",   lab + "/handouts/{handout}/copies",  {401, 401, 403, 201, 201, 201, 201, 201}},
        {"GET",    notes,                               {401, 401, 403, 404, 200, 200, 200, 200}},
        {"POST",   notes,                               {401, 401, 403, 404, 201, 201, 201, 201}, text},
        {"POST",   notes + "/placement",                {401, 401, 403, 404, 200, 200, 200, 200}, draft},
        {"DELETE", notes + "/{note}",                   {401, 401, 403, 404, 200, 200, 200, 200}},
    };
    // clang-format on
}

/// `{member}` and a lab's `{machine}` are the owner's.
std::vector<AccessRow> accessTable() {
    const std::string name = R"({"name": "new"})";
    const std::string machine = R"({"name": "new", "isa": "marie", "source": "Halt"})";
    const std::string draft = R"({"source": "Halt", "revision": 0})";
    const std::string exported = archive::encode(machineOf("marie", counter).record());
    const std::string lab = "/api/labs/{lab}";
    const std::string exercise = lab + "/exercises/{exercise}";
    const std::string text = R"({"text": "Look at line 1.", "line": 1})";
    // clang-format off
    std::vector<AccessRow> rows{
        {"GET",    "/healthz",                          {200, 200, 200, 200, 200, 200, 200, 200}},
        {"GET",    "/readyz",                           {200, 200, 200, 200, 200, 200, 200, 200}},
        {"GET",    "/api/isas",                         {200, 200, 200, 200, 200, 200, 200, 200}},
        {"GET",    "/api/hazards",                      {200, 200, 200, 200, 200, 200, 200, 200}},
        {"GET",    "/api/examples",                     {200, 200, 200, 200, 200, 200, 200, 200}},
        {"GET",    "/metrics",                          {401, 401, 403, 403, 403, 403, 200, 200}},
        {"GET",    "/api/me",                           {401, 401, 403, 403, 403, 403, 200, 200}},
        {"POST",   "/api/labs",                         {401, 401, 403, 403, 403, 403, 201, 201}, name},
        {"GET",    "/api/labs",                         {401, 401, 403, 403, 403, 403, 200, 200}},
        {"POST",   "/api/machines",                     {401, 401, 403, 403, 403, 403, 201, 201}, machine},
        {"POST",   "/api/machines/import",              {401, 401, 403, 403, 403, 403, 201, 201}, exported},
        {"GET",    "/api/machines",                     {401, 401, 403, 403, 403, 403, 200, 200}},
        {"GET",    "/api/machines/{machine}",           {401, 401, 403, 403, 403, 403, 200, 200}},
        {"PATCH",  "/api/machines/{machine}",           {401, 401, 403, 403, 403, 403, 200, 200}, name},
        {"DELETE", "/api/machines/{machine}",           {401, 401, 403, 403, 403, 403, 200, 200}},
        {"PUT",    "/api/machines/{machine}/source",    {401, 401, 403, 403, 403, 403, 200, 200}, draft},
        {"GET",    "/api/machines/{machine}/export",    {401, 401, 403, 403, 403, 403, 200, 200}},
        {"POST",   "/api/own-isas",                     {401, 401, 403, 403, 403, 403, 201, 201}, isaNamed("new").dump()},
        {"GET",    "/api/own-isas",                     {401, 401, 403, 403, 403, 403, 200, 200}},
        {"DELETE", "/api/own-isas/{isa}",               {401, 401, 403, 403, 403, 403, 200, 200}},
        {"GET",    lab,                                 {200, 401, 403, 200, 200, 200, 200, 200}},
        {"PATCH",  lab,                                 {401, 401, 403, 403, 403, 200, 200, 200}, name},
        {"DELETE", lab,                                 {401, 401, 403, 403, 403, 200, 200, 200}},
        {"GET",    lab + "/me",                         {401, 401, 403, 200, 200, 200, 200, 200}},
        {"GET",    lab + "/class",                      {401, 401, 403, 403, 403, 200, 200, 200}},
        {"POST",   lab + "/roster",                     {401, 401, 403, 403, 403, 200, 200, 200}, "new"},
        {"POST",   lab + "/roster/preview",             {401, 401, 403, 403, 403, 200, 200, 200}, R"({"base64": "bmV3"})"},
        {"POST",   lab + "/roster/import",              {401, 401, 403, 403, 403, 200, 200, 200}, R"({"base64": "bmV3"})"},
        {"POST",   lab + "/members",                    {403, 401, 403, 403, 403, 403, 403, 403}, name},
        {"POST",   lab + "/members",                    {403, 401, 403, 403, 403, 201, 201, 201}, R"({"name": "ta", "role": "staff"})"},
        {"GET",    lab + "/members",                    {401, 401, 403, 403, 403, 200, 200, 200}},
        {"DELETE", lab + "/members/{member}",           {401, 401, 403, 403, 403, 200, 200, 200}},
        {"PATCH",  lab + "/members/{member}",           {401, 401, 403, 403, 403, 200, 200, 200}, name},
        {"POST",   lab + "/members/{member}/devices",   {401, 401, 403, 403, 201, 403, 403, 403}},
        {"POST",   lab + "/members/{member}/sign-in",   {401, 401, 403, 403, 201, 403, 403, 403}},
        {"POST",   lab + "/members/{member}/sign-out",  {401, 401, 403, 403, 200, 403, 403, 403}},
        {"POST",   lab + "/members/{member}/token",     {401, 401, 403, 403, 200, 200, 200, 200}},
        {"DELETE", lab + "/members/{member}/token",     {401, 401, 403, 403, 403, 200, 200, 200}},
        {"PUT",    lab + "/members/{member}/hand",      {401, 401, 403, 403, 200, 403, 403, 403}},
        {"DELETE", lab + "/members/{member}/hand",      {401, 401, 403, 403, 200, 200, 200, 200}},
        {"POST",   lab + "/members/{member}/hand/answer", {401, 401, 403, 403, 403, 200, 200, 200}, text},
        {"POST",   lab + "/machines",                   {401, 401, 403, 201, 201, 201, 201, 201}, machine},
        {"POST",   lab + "/machines/import",            {401, 401, 403, 201, 201, 201, 201, 201}, exported},
        {"GET",    lab + "/machines",                   {401, 401, 403, 200, 200, 200, 200, 200}},
        {"GET",    lab + "/machines/{machine}",         {401, 401, 403, 404, 200, 200, 200, 200}},
        {"PATCH",  lab + "/machines/{machine}",         {401, 401, 403, 404, 200, 403, 403, 403}, name},
        {"DELETE", lab + "/machines/{machine}",         {401, 401, 403, 404, 200, 200, 200, 200}},
        {"PUT",    lab + "/machines/{machine}/source",  {401, 401, 403, 404, 200, 403, 403, 403}, draft},
        {"GET",    lab + "/machines/{machine}/export",  {401, 401, 403, 404, 200, 200, 200, 200}},
        {"POST",   lab + "/isas",                       {401, 401, 403, 403, 403, 201, 201, 201}, isaNamed("new").dump()},
        {"GET",    lab + "/isas",                       {401, 401, 403, 200, 200, 200, 200, 200}},
        {"DELETE", lab + "/isas/{isa}",                 {401, 401, 403, 403, 403, 200, 200, 200}},
        {"POST",   lab + "/exercises",                  {401, 401, 403, 403, 403, 201, 201, 201}, exerciseNamed("new").dump()},
        {"GET",    lab + "/exercises",                  {401, 401, 403, 200, 200, 200, 200, 200}},
        {"GET",    exercise,                            {401, 401, 403, 200, 200, 200, 200, 200}},
        {"DELETE", exercise,                            {401, 401, 403, 403, 403, 200, 200, 200}},
        {"POST",   exercise + "/checks",                {401, 401, 403, 200, 200, 200, 200, 200}, draft},
        {"GET",    exercise + "/checks/latest",         {401, 401, 403, 404, 200, 404, 404, 404}},
        {"GET",    exercise + "/submissions",           {401, 401, 403, 200, 200, 200, 200, 200}},
        {"POST",   exercise + "/gradebook",             {401, 401, 403, 403, 403, 400, 400, 400}, "Name,Lab"},
        {"GET",    exercise + "/mistakes",              {401, 401, 403, 403, 403, 200, 200, 200}},
        {"GET",    exercise + "/mistakes/{member}",     {401, 401, 403, 403, 403, 200, 200, 200}},
        {"PUT",    exercise + "/extensions/{member}",   {401, 401, 403, 403, 403, 200, 200, 200}, R"({"due": "2999-01-01T00:00:00Z"})"},
        {"DELETE", exercise + "/extensions/{member}",   {401, 401, 403, 403, 403, 200, 200, 200}},
        {"GET",    lab + "/scores",                     {401, 401, 403, 200, 200, 200, 200, 200}},
        {"GET",    lab + "/jobs/{job}",                 {401, 401, 403, 404, 404, 404, 404, 404}},
    };
    // clang-format on
    for (AccessRow& row : sessionRows()) rows.push_back(std::move(row));
    return rows;
}

std::string filledIn(std::string path, const std::map<std::string, std::string>& values) {
    for (const auto& [name, value] : values) {
        if (const auto at = path.find(name); at != std::string::npos)
            path.replace(at, name.size(), value);
    }
    return path;
}

TEST_CASE("the table has every route") {
    ManualLoop loop;
    std::set<std::string> routes;
    for (const Route& route :
         allRoutes({.context = std::make_shared<ServiceContext>(loop, Quotas{})}))
        routes.insert(std::string{route.method} + ' ' + route.path);
    std::set<std::string> listed;
    for (const AccessRow& row : accessTable()) listed.insert(row.method + ' ' + row.path);
    CHECK(listed == routes);
}

TEST_CASE("every route, against every role") {
    const ScratchFolder folder;
    ServiceFixture f{{.data = folder.path}};
    const std::string administrator =
        orThrow(issueAdministratorToken(*orThrow(openDatabase(folder.path))));
    const TestLab other{f};

    // It is set up afresh after each request that may have changed it.
    std::array<Caller, columns.size()> callers;
    std::map<std::string, std::string> values;
    std::string ownMachine;
    const auto setUp = [&] {
        const TestLab lab{f};
        const Person owner = lab.join("student-1");
        callers = {visitor(), visitor(owner.token + "0"), other.staff, lab.join("student-2"), owner,
                   lab.staff, visitor(administrator),     localUser()};
        values = furnish(lab, owner);
        f.ask(localUser(), "POST", "/api/own-isas", isaNamed("old"));
        for (const Json& old : f.ask(localUser(), "GET", "/api/machines").json()) {
            f.ask(localUser(), "DELETE", "/api/machines/" + old["id"].get<std::string>());
        }
        ownMachine = f.ask(localUser(), "POST", "/api/machines",
                           {{"name", "a.mas"}, {"source", counter}})["id"];
    };
    setUp();

    for (const AccessRow& row : accessTable()) {
        for (std::size_t column = 0; column < columns.size(); ++column) {
            std::string path = row.path;
            if (path.starts_with("/api/machines"))
                path = filledIn(path, {{"{machine}", ownMachine}});
            Caller caller = callers.at(column);
            caller.address = row.method + row.path;
            const Answer answer = f.send(
                {caller, row.method, filledIn(path, values), {}, {}, filledIn(row.body, values)});
            INFO(row.method << ' ' << row.path << " as " << columns.at(column) << ": "
                            << answer.body.substr(0, 200));
            CHECK(answer.status == row.statuses.at(column));
            if (answer.status >= 400) CHECK_FALSE(answer["error"].empty());
            if (answer.status < 400 && row.method != "GET") setUp();
        }
    }
}

TEST_CASE("no route changes anything for a token that was revoked while the request waited") {
    constexpr std::size_t staffColumn = 5;
    constexpr std::size_t ownerColumn = 4;
    const bool isRevokedFirst = GENERATE(true, false);
    int refusals = 0;
    for (const AccessRow& row : accessTable()) {
        const bool isForOwner = row.statuses[ownerColumn] < 400;
        const bool onlyReads = row.method == "GET" || row.path.ends_with("/placement");
        if (onlyReads || (!isForOwner && row.statuses[staffColumn] >= 400)) continue;
        INFO(row.method << ' ' << row.path);
        // One service would lock out the address that so many dead tokens come from.
        ServiceFixture f;
        const TestLab lab{f};
        const Person owner = lab.join("student-1");
        const Person caller =
            isForOwner ? owner : Person{lab.ask(lab.staff, "GET", "/me")["id"], lab.staff.token};
        const std::map<std::string, std::string> values = furnish(lab, owner);
        const auto revoke = [&] {
            return f.start({localUser(), "DELETE", lab.path + "/members/" + caller.id + "/token"});
        };
        // A large body makes the request wait for a worker, after it has passed the gate.
        const std::string body = row.body.starts_with('{')
                                     ? filledIn(row.body, values) + std::string(9'000, ' ')
                                     : row.body;
        const HttpRequest request{caller, row.method, filledIn(row.path, values), {}, {}, body};
        const std::uint64_t writes = f.metric("store_writes_total");

        std::shared_ptr<std::optional<Answer>> answer;
        if (isRevokedFirst) {
            const auto revoked = revoke();
            answer = f.start(request);
            f.finish(revoked);
        } else {
            f.loop.hold(lab.id + '/' + caller.id);
            answer = f.start(request);
            f.drainStore();
            // A request that waits for nothing has made its change by now, with its rights.
            const bool isMade =
                f.metric("store_writes_total") != writes ||
                f.ask(localUser(), "GET", "/api/labs").body.find(lab.id) == std::string::npos;
            if (!isMade) f.finish(revoke());
            f.loop.hold(std::nullopt);
            if (isMade) {
                CHECK(f.finish(answer).status < 400);
                continue;
            }
        }
        CHECK(f.finish(answer).status == 401);
        CHECK(f.metric("store_writes_total") == writes + 1);
        ++refusals;
    }
    CHECK(refusals >= (isRevokedFirst ? 20 : 9));
}

}  // namespace
}  // namespace steplab::test
