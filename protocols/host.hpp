#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/assembler/assembler.hpp"
#include "core/debug/debugger.hpp"
#include "core/result.hpp"

namespace steplab {

/// A reply is called once, perhaps before the request returns, and never after its host or lease is
/// gone.
template <class T = void>
using Reply = std::function<void(Result<T>)>;

struct MachineSummary {
    std::string id;
    std::uint32_t number{};  ///< A protocol uses this where it wants a process id.
    std::string name;
    std::string owner;
    std::string isa;
    std::string state;
    Step steps;
};

/// This refuses whatever would change or burden a machine that is only followed.
inline constexpr const char* readOnlyMessage =
    "you are following a presentation: take a copy to step, change or question the machine";

/// A connection's hold on one machine. The debugger lives at least as long as the lease, also after
/// `event::Closed`. Detach the client before dropping it, which may be done inside an event.
class Lease {
public:
    virtual ~Lease() = default;

    virtual Debugger& debugger() = 0;
    virtual MachineSummary summary() const = 0;
    /// Only the owner may kill the machine or replace its program.
    virtual bool isOwner() const = 0;
    /// A follower of a presentation may only read the machine. It must call nothing else of the
    /// debugger, which does not know it.
    virtual bool isReadOnly() const { return false; }

    /// From here on the client hears the machine's events. `name` is what the other clients see.
    virtual void attach(Client& client, std::string name) {
        debugger().attach(client, std::move(name));
    }
    virtual void detach(Client& client) { debugger().detach(client); }
    /// A follower hears events late. Call this before each request, so that it first hears of a new
    /// program or of its end.
    virtual void catchUp() {}

    /// Gives the machine another program, if the caller's rights and quotas allow it.
    virtual Result<> replace(const Client* by, Machine machine) {
        debugger().replace(by, std::move(machine));
        return {};
    }

    /// Saves every edit, input and restart so far, and then replies. Acknowledge them only then.
    virtual void saveThen(Reply<> reply) = 0;
    /// Ends the machine for every client. In a lab, where it holds a student's work, restarts it.
    virtual Result<> kill() = 0;
};

/// How a protocol reaches machines. There is one for each connection, and it knows who is calling.
class Host {
public:
    virtual ~Host() = default;

    /// Gives the name by which the other clients of a machine know this one.
    virtual std::string callerName() const = 0;
    /// From here on the caller has this token's rights and no others.
    virtual void login(std::string token, Reply<> reply) = 0;

    /// Reads a file on the host's computer. It refuses anyone who needs a token.
    virtual Result<std::string> readFile(const std::string& path) = 0;

    /// Gives the ISAs that the caller may name. It opens files only as `readFile` would.
    virtual IsaLibrary isas() = 0;

    /// Follows symbolic links. A caller who may read no files gets the path back unchanged.
    virtual std::string realPath(const std::string& path) = 0;
    /// Gives the path of the first of a machine's files that has changed since it was loaded.
    std::optional<std::string> findEdited(const std::shared_ptr<const ProgramFile>& file) {
        if (!file) return std::nullopt;
        const Result<std::string> bytes = readFile(file->path);
        if (bytes && ProgramFile::digestOf(*bytes) != file->digest) return file->path;
        for (const LoadedFile& loaded : file->assembly.load) {
            const Result<std::string> now = readFile(loaded.path);
            if (now && *now != loaded.bytes) return loaded.path;
        }
        return std::nullopt;
    }
    bool isEdited(const std::shared_ptr<const ProgramFile>& file) {
        return findEdited(file).has_value();
    }

    /// Lists the oldest first.
    virtual void list(Reply<std::vector<MachineSummary>> reply) = 0;
    /// Finds a machine by id, number or name. An empty text means the caller's newest.
    virtual void open(std::string machine, Reply<std::unique_ptr<Lease>> reply) = 0;
    /// Gives a read-only lease on the machine that is being presented.
    // NOLINTNEXTLINE(performance-unnecessary-value-param): an override keeps the reply
    virtual void follow(Reply<std::unique_ptr<Lease>> reply) {
        reply(fail("only a lab has presentations to follow"));
    }
    /// Hosts a machine. In a lab, the caller's machine of that name gets the new program instead.
    virtual void launch(std::string name, Machine machine, Reply<std::unique_ptr<Lease>> reply) = 0;
    /// Reports a launch that did not assemble, so that a lab's staff see who is stuck. Answer the
    /// launch only after the reply, so that whoever hears of the error also finds it in the lab.
    // NOLINTNEXTLINE(performance-unnecessary-value-param): an override keeps the reply
    virtual void launchFailed(const std::string& /*name*/, const Assembly& /*assembly*/,
                              Reply<> reply) {
        reply({});
    }
};

}  // namespace steplab
