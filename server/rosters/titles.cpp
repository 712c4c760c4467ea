#include "server/rosters/titles.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "core/text/ascii.hpp"
#include "server/host/names.hpp"

namespace steplab {
namespace {

// Where a header has two titles of one field, the earlier one here wins. A word that is also a
// common name must stay out, or a list without a header would lose that student.
constexpr std::pair<std::optional<RosterField>, std::string_view> knownTitles[] = {
    {RosterField::name,
     "name, full name, student name, display name, student, names, students, nom, nom complet, "
     "nom et prénom, étudiant, nombre completo, nombre y apellidos, apellidos y nombre, "
     "apellidos y nombres, alumno, estudiante, nome completo, aluno, studente, "
     "vollständiger name, naam, volledige naam, namn, navn, imię i nazwisko, nazwisko i imię, "
     "ad soyad, adı soyadı, họ và tên, họ tên, ονοματεπώνυμο, фио, студент, 姓名, 氏名, 名前, "
     "이름, 성명"},
    {RosterField::firstName,
     "first name, given name, forename, first, vorname, prénom, prenom, nombre, nombres, nome, "
     "voornaam, förnamn, fornavn, etunimi, imię, jméno, křestní jméno, keresztnév, prenume, adı, "
     "όνομα, имя, ім'я, 名"},
    {RosterField::lastName,
     "last name, surname, family name, last, nachname, familienname, nom de famille, apellidos, "
     "apellido, sobrenome, apelido, cognome, cognoms, achternaam, efternamn, etternavn, "
     "efternavn, sukunimi, nazwisko, příjmení, vezetéknév, soyad, soyadı, επώνυμο, фамилия, "
     "прізвище, 姓"},
    {RosterField::email,
     "email, email address, mail, e-mail-adresse, courriel, adresse de courriel, adresse e-mail, "
     "correo, correo electrónico, dirección de correo, endereço de e-mail, indirizzo email, "
     "e-mailadres, e-post, e-postadress, e-postadresse, sähköposti, sähköpostiosoite, e-posta, "
     "адрес электронной почты, электронная почта, 邮箱, 电子邮件, メールアドレス, 이메일"},
    {RosterField::id,
     "reference, student id, student number, id number, sis user id, sid, id, username, login, "
     "sis login id, matrikelnummer, id-nummer, numéro d'identification, numéro étudiant, "
     "número de id, matrícula, matricola, studentnummer, numer albumu, 学号, 学籍番号, 학번"},
    {std::nullopt,
     "section, group, groups, class, course, team, role, status, notes, department, institution"},
};

/// Fewer letters than these are too likely to be some other word.
constexpr std::size_t minLettersWithoutAccents = 5;

struct TitleMeaning {
    std::optional<RosterField> field;
    std::size_t rank{};
};

std::string titleKey(std::string_view title) {
    std::string key = nameKey(title);
    std::erase_if(key, [](char c) {
        return static_cast<unsigned char>(c) < 0x80 && !isAsciiLetter(c) && !isAsciiDigit(c);
    });
    return key;
}

/// What is left of a title is the same in any encoding, right or wrong.
std::string asciiPartOf(std::string key) {
    std::erase_if(key, [](char c) { return static_cast<unsigned char>(c) >= 0x80; });
    return key;
}

std::optional<TitleMeaning> meaningOfTitle(std::string_view title) {
    static const auto meanings = [] {
        std::map<std::string, TitleMeaning> byKey;
        for (const auto& [field, titles] : knownTitles) {
            for (const std::string& known : splitList(titles, ',')) {
                const TitleMeaning meaning{field, byKey.size()};
                byKey.emplace(titleKey(known), meaning);
                const std::string part = asciiPartOf(titleKey(known));
                if (part.size() >= minLettersWithoutAccents) byKey.emplace(part, meaning);
            }
        }
        return byKey;
    }();
    const std::string key = titleKey(title);
    auto found = meanings.find(key);
    if (found == meanings.end()) found = meanings.find(asciiPartOf(key));
    return found == meanings.end() ? std::nullopt : std::optional{found->second};
}

}  // namespace

TitledColumns columnsTitledBy(const csv::Row& line) {
    std::multimap<std::size_t, std::pair<RosterField, std::size_t>> byRank;
    for (std::size_t column = 0; column < line.cells.size(); ++column) {
        const std::optional<TitleMeaning> meaning = meaningOfTitle(line.cells[column]);
        if (meaning && meaning->field)
            byRank.emplace(meaning->rank, std::pair{*meaning->field, column});
    }
    TitledColumns titled;
    for (const auto& [rank, found] : byRank) titled[found.first].push_back(found.second);
    return titled;
}

bool isTitleOfOtherData(std::string_view title) {
    const std::optional<TitleMeaning> meaning = meaningOfTitle(title);
    return meaning && !meaning->field;
}

}  // namespace steplab
