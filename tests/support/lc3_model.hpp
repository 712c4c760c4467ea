#pragma once

// The LC-3 once more, as its textbook and docs/isa/lc3.md say, with every state kept. It shares no
// code with the engine or with history, and takes from Steplab only the cells that were loaded.

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace steplab::test {

class Lc3Model {
public:
    using Value = std::uint16_t;

    struct Moment {
        Value pc{};
        std::array<Value, 8> r{};
        Value psr = 0x8002;
        Value savedSp = 0x3000;
        bool hasInterrupted{};
        bool isHalted{};
        std::size_t keysTaken{};
        std::size_t printed{};
        std::map<Value, Value> written;
    };

    Lc3Model(std::vector<Value> loaded, Value entry, bool isThird, bool isProtected,
             const std::string& keysInAdvance)
        : loaded_{std::move(loaded)}, isThird_{isThird}, isProtected_{isProtected}, past_{{entry}} {
        for (const char key : keysInAdvance) keys_.push_back({static_cast<Value>(key)});
    }

    const Moment& now() const { return past_[position_]; }
    std::size_t position() const { return position_; }
    std::size_t end() const { return past_.size() - 1; }
    std::string output() const { return output_.substr(0, now().printed); }
    int interrupts() const { return interrupts_; }
    int exceptions() const { return exceptions_; }

    std::vector<Value> memory() const {
        std::vector<Value> cells = loaded_;
        for (const auto& [address, value] : now().written) cells[address] = value;
        return cells;
    }

    void seek(std::size_t target) {
        while (end() < target && !past_.back().isHalted) extend();
        position_ = std::min(target, end());
    }

    void type(const std::string& keys) {
        if (position_ < end()) {
            past_.resize(position_ + 1);
            keys_.resize(now().keysTaken);
            output_.resize(now().printed);
        }
        for (const char& key : keys) {
            keys_.push_back({static_cast<Value>(key), position_, &key == keys.data()});
        }
    }

private:
    struct Key {
        Value code{};
        std::size_t arrival{};
        bool isPrompt{};
    };
    struct Raised {
        Value vector;
    };

    static constexpr Value kbsr = 0xFE00;
    static constexpr Value kbdr = 0xFE02;

    void extend() {
        m_ = past_.back();
        if (!interrupt()) {
            try {
                instruction();
            } catch (const Raised& raised) {
                m_ = past_.back();
                enter(raised.vector);
                ++exceptions_;
            }
        }
        m_.printed = output_.size();
        past_.push_back(m_);
    }

    Value cell(Value address) const {
        const auto found = m_.written.find(address);
        return found == m_.written.end() ? loaded_[address] : found->second;
    }

    bool isReady() const { return (cell(kbsr) & 0x8000) != 0; }
    bool hasKey() const {
        return m_.keysTaken < keys_.size() && keys_[m_.keysTaken].arrival <= end();
    }

    void latchKey() {
        if (isReady() || !hasKey()) return;
        m_.written[kbdr] = keys_[m_.keysTaken++].code;
        m_.written[kbsr] = cell(kbsr) | 0x8000;
    }

    bool interrupt() {
        if ((cell(kbsr) & 0x4000) == 0 || (m_.psr >> 8 & 7) >= 4) return false;
        const bool isDue = hasKey() && (keys_[m_.keysTaken].isPrompt || end() % 1009 == 0);
        if (isReady() ? m_.hasInterrupted : !isDue) return false;
        latchKey();
        m_.hasInterrupted = true;
        enter(0x180);
        m_.psr = (m_.psr & ~0x700) | 0x400;
        ++interrupts_;
        return true;
    }

    void enter(Value vector) {
        const Value status = m_.psr;
        if (status >= 0x8000) std::swap(m_.r[6], m_.savedSp);
        m_.written[--m_.r[6]] = status;
        m_.written[--m_.r[6]] = m_.pc;
        m_.psr &= 0x7FFF;
        m_.pc = cell(vector);
    }

    void checkAccess(Value address) const {
        const bool isSystems = address < 0x3000 || address >= 0xFE00;
        if (isThird_ && isProtected_ && m_.psr >= 0x8000 && isSystems) throw Raised{0x102};
    }

    Value read(Value address) {
        checkAccess(address);
        if (address == kbsr || address == kbdr) latchKey();
        if (address == kbdr) {
            m_.written[kbsr] = cell(kbsr) & 0x4000;
            m_.hasInterrupted = false;
        }
        return cell(address);
    }

    void write(Value address, Value value) {
        checkAccess(address);
        if (address == kbsr) value = (cell(kbsr) & 0x8000) | (value & 0x4000);
        if (address == 0xFE06) output_ += (value & 0xFF) == '\r' ? '\n' : static_cast<char>(value);
        if (address == 0xFFFE && value < 0x8000) m_.isHalted = true;
        m_.written[address] = value;
    }

    void set(Value& target, int result) {
        target = static_cast<Value>(result);
        m_.psr = (m_.psr & ~7) | (target == 0 ? 2 : target >= 0x8000 ? 4 : 1);
    }

    void returnFromHandler() {
        if (m_.psr >= 0x8000) throw Raised{0x100};
        m_.pc = cell(m_.r[6]++);
        m_.psr = cell(m_.r[6]++);
        if (m_.psr >= 0x8000) std::swap(m_.r[6], m_.savedSp);
    }

    void instruction() {
        checkAccess(m_.pc);
        const Value word = cell(m_.pc++);
        const auto low = [&](int bits) {
            return (word & ((1 << bits) - 1)) - (word << 1 & 1 << bits);
        };
        Value& d = m_.r[word >> 9 & 7];
        const Value b = m_.r[word >> 6 & 7];
        const int second = (word & 0x20) != 0 ? low(5) : m_.r[word & 7];
        // clang-format off
        switch (word >> 12) {
            case 0x0: if ((word >> 9 & m_.psr & 7) != 0) m_.pc += low(9); break;
            case 0x1: set(d, b + second); break;
            case 0x2: set(d, read(m_.pc + low(9))); break;
            case 0x3: write(m_.pc + low(9), d); break;
            case 0x4: m_.r[7] = m_.pc; m_.pc = (word & 0x800) != 0 ? m_.pc + low(11) : b; break;
            case 0x5: set(d, b & second); break;
            case 0x6: set(d, read(b + low(6))); break;
            case 0x7: write(b + low(6), d); break;
            case 0x8: returnFromHandler(); break;
            case 0x9: set(d, ~b); break;
            case 0xA: set(d, read(read(m_.pc + low(9)))); break;
            case 0xB: write(read(m_.pc + low(9)), d); break;
            case 0xC: m_.pc = b; break;
            case 0xD: throw Raised{0x101};
            case 0xE: if (isThird_) d = m_.pc + low(9); else set(d, m_.pc + low(9)); break;
            default:
                if (isThird_) { enter(word & 0xFF); }
                else { m_.r[7] = m_.pc; m_.pc = cell(word & 0xFF); }
        }
        // clang-format on
    }

    std::vector<Value> loaded_;
    bool isThird_;
    bool isProtected_;
    std::vector<Moment> past_;
    std::size_t position_{};
    Moment m_;  ///< The step that is being worked out.
    std::vector<Key> keys_;
    std::string output_;
    int interrupts_{};
    int exceptions_{};
};

}  // namespace steplab::test
