#pragma once

#include "core/result.hpp"
#include "protocols/lsp/document.hpp"

namespace steplab::lsp {

using FeatureResult = Result<json::Value>;

// Each function answers the request of its name. A document with no ISA has no tokens or symbols.

FeatureResult hover(const Document& document, const json::Field& params);
FeatureResult completion(const Document& document, const json::Field& params);

FeatureResult definition(const Document& document, const json::Field& params);
FeatureResult references(const Document& document, const json::Field& params);
FeatureResult documentHighlight(const Document& document, const json::Field& params);
FeatureResult prepareRename(const Document& document, const json::Field& params);
FeatureResult rename(const Document& document, const json::Field& params);
FeatureResult documentSymbol(const Document& document, const json::Field& params);

FeatureResult inlayHint(const Document& document, const json::Field& params);
FeatureResult inlineValue(const Document& document, const json::Field& params);
FeatureResult semanticTokens(const Document& document, const json::Field& params);

json::Value semanticTokenLegend();
json::Value diagnosticJson(const Document& document, const Diagnostic& diagnostic);
json::Value diagnostics(const Document& document);

}  // namespace steplab::lsp
