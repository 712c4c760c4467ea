#pragma once

#include <memory>
#include <string_view>
#include <vector>

namespace steplab {

class Engine;

/// A compiled engine is the fast path of the built-in description with this id. A test holds it to
/// that description's transfers.
struct CompiledEngine {
    std::string_view id;
    std::shared_ptr<const Engine> engine;
};

// Each family's step.cpp defines one of these.
// clang-format off
namespace lc3 { std::vector<CompiledEngine> compiledEngines(); }
namespace lmc { std::vector<CompiledEngine> compiledEngines(); }
namespace marie { std::vector<CompiledEngine> compiledEngines(); }
namespace mlj { std::vector<CompiledEngine> compiledEngines(); }
namespace toy8 { std::vector<CompiledEngine> compiledEngines(); }
namespace vole { std::vector<CompiledEngine> compiledEngines(); }
// clang-format on

}  // namespace steplab
