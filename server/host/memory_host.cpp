#include "server/host/memory_host.hpp"

#include <fmt/core.h>

#include "server/host/names.hpp"

namespace steplab {

MemoryHost::MemoryHost(Options options)
    : options_{std::move(options)},
      scheduler_{[this](Scheduler::Task task) {
                     tasks_.push_back(std::move(task));
                     if (options_.onWork) options_.onWork();
                 },
                 options_.clock} {}

bool MemoryHost::runSlices(unsigned count) {
    for (; count > 0 && !tasks_.empty(); --count) {
        const Scheduler::Task task = std::move(tasks_.front());
        tasks_.pop_front();
        task();
    }
    return !tasks_.empty();
}

std::string MemoryHost::keep(std::string name, Machine machine) {
    return kept_.emplace_back(add(std::move(name), std::move(machine)))->summary().id;
}

Result<std::shared_ptr<HostedMachine>> MemoryHost::find(const std::string& machine) const {
    return chooseMachine(machines_, administratorName, machine);
}

void MemoryHost::login(std::string /*token*/, Reply<> reply) {
    reply(fail("this session is in no lab, so it takes no token"));
}

Result<std::string> MemoryHost::readFile(const std::string& path) {
    if (!options_.readFile) return fail(noFilesMessage);
    return options_.readFile(path);
}

std::string MemoryHost::realPath(const std::string& path) {
    return options_.realPath ? options_.realPath(path) : path;
}

void MemoryHost::list(Reply<std::vector<MachineSummary>> reply) {
    std::vector<MachineSummary> summaries;
    for (const auto& machine : machines_) summaries.push_back(machine->summary());
    reply(std::move(summaries));
}

void MemoryHost::open(std::string machine, Reply<std::unique_ptr<Lease>> reply) {
    const auto chosen = find(machine);
    if (!chosen) return reply(fail(chosen.error()));
    reply((*chosen)->lease(true));
}

void MemoryHost::launch(std::string name, Machine machine, Reply<std::unique_ptr<Lease>> reply) {
    const Result<std::string> cleaned = cleanLaunchName(name);
    if (!cleaned) return reply(fail(cleaned.error()));
    reply(add(*cleaned, std::move(machine)));
}

std::unique_ptr<Lease> MemoryHost::add(std::string name, Machine machine) {
    const std::uint32_t number = ++lastNumber_;
    // The id has the shape of a daemon's, but need not be random, since no one else can ask for it.
    MachineInfo info{.id = fmt::format("m{:09}", number),
                     .number = number,
                     .name = std::move(name),
                     .owner = {administratorName, administratorName},
                     .launch = number,
                     .hasProgram = true};
    const auto onGone = [this](const MachineInfo& gone) {
        std::erase_if(machines_, [&](const auto& hosted) { return hosted->info().id == gone.id; });
    };
    machines_.push_back(std::make_shared<HostedMachine>(scheduler_, std::move(info), onGone));
    machines_.back()->load(std::move(machine));
    return machines_.back()->lease(true);
}

}  // namespace steplab
