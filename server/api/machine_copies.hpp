#pragma once

#include <functional>
#include <string>

#include "server/api/exchange.hpp"

namespace steplab {

struct MachineCopy {
    std::string name;     ///< If the caller has a machine of this name, it gets a number.
    std::string handout;  ///< It is the id of the handout that is copied, or empty.
    std::string setup;    ///< It is that of the original's draft.
    /// This is called on a worker, and may use the task's own variables.
    std::function<OrRefusal<Machine>()> make;
};

/// Gives the caller a new machine in their lab, and answers as `POST /machines` does.
Task<HttpResponse> answerWithCopy(Exchange& x, const MachineCopy& copy);

}  // namespace steplab
