package pairing

import (
	"regexp"
	"slices"
	"strings"

	"lintel/internal/market"
)

// These match whole words, so Banks and Fairbank are no lenders. Loan alone is a given name.
var (
	lenderWords = []string{
		"bank", "bancorp", "mortgage", "mtg", "lending", "savings", "fsb", "credit union", "building society", "home loan", "home loans",
		"loan servicing", "loan trust", "fannie mae", "freddie mac", "fnma", "fhlmc", "citibank", "citimortgage", "hud",
		"secretary of housing", "veterans affairs",
	}
	developerWords = []string{
		"builder", "builders", "homebuilders", "construction", "developer", "developers", "development", "developments", "homes", "communities",
	}
)

func wordSet(text string) map[string]bool {
	set := map[string]bool{}
	for _, word := range strings.Fields(text) {
		set[word] = true
	}
	return set
}

var (
	// A name with one of these has no surname.
	companyWords = wordSet("LLC LLP LP LTD LIMITED INC INCORPORATED CORP CORPORATION COMPANY PLC ASSOCIATION ASSOCIATES PARTNERS " +
		"PARTNERSHIP HOLDINGS PROPERTIES INVESTMENTS REALTY GROUP AUTHORITY")
	// These are no part of a person's name.
	fillerWords = wordSet("MR MRS MS DR JR SR II III IV ESQ ET AL UX VIR ETAL ETUX THE OF ESTATE FAMILY LIVING REVOCABLE IRREVOCABLE " +
		"TRUST TRUSTEE TRUSTEES TR TRS HIS HER WIFE HUSBAND")
	partySeparator = regexp.MustCompile(`(?i)[&;/]|\sand\s`)
)

// parties judges a sale by the names of its buyer and seller.
type parties struct {
	surnameFirst        bool
	lenders, developers []string // each between spaces
}

func phrases(words []string) (padded []string) {
	for _, w := range words {
		padded = append(padded, pad(w))
	}
	return padded
}

func pad(text string) string { return " " + strings.Join(market.Words(text), " ") + " " }

func mentions(name string, phrases []string) bool {
	return slices.ContainsFunc(phrases, func(p string) bool { return p != "  " && strings.Contains(name, p) })
}

// objection returns the reason for which the names exclude a sale, or "".
func (p parties) objection(buyer, seller string) string {
	if buyer == "" && seller == "" {
		return ""
	}
	b, s := pad(buyer), pad(seller)
	switch {
	case mentions(b, p.lenders):
		return "lender_buyer"
	case mentions(s, p.lenders): // A lender's later sale counts, whatever else its name says.
		return ""
	case mentions(s, p.developers):
		return "developer_seller"
	}
	sellers := p.surnames(seller)
	if b == s && b != "  " || slices.ContainsFunc(p.surnames(buyer), func(name string) bool { return slices.Contains(sellers, name) }) {
		return "shared_surname"
	}
	return ""
}

// surnames returns those of the people in a name such as "John & Mary Smith" or "SMITH, JOHN; DOE, JANE".
func (p parties) surnames(names string) (surnames []string) {
	if slices.ContainsFunc(market.Words(names), func(w string) bool { return companyWords[w] }) {
		return nil
	}
	people, leads := partySeparator.Split(names, -1), false
	for i, person := range people {
		head, tail, _ := strings.Cut(person, ",")
		words := nameWords(head)
		n := len(words)
		switch {
		case n == 0:
		case len(nameWords(tail)) > 0:
			surnames, leads = append(surnames, words[n-1]), true
		case n == 1 && len(people) > 1 && (i > 0 || !p.surnameFirst), leads: // It shares the surname of another.
		case p.surnameFirst || n > 1 && len(words[n-1]) == 1: // SMITH JOHN A
			if i == 0 || n > 2 || len(words[n-1]) > 1 { // & MARY B has none
				surnames = append(surnames, words[0])
			}
			leads = !p.surnameFirst
		default:
			surnames = append(surnames, words[n-1])
		}
	}
	return surnames
}

func nameWords(text string) []string {
	return slices.DeleteFunc(market.Words(text), func(w string) bool { return fillerWords[w] || w[0] <= '9' })
}
