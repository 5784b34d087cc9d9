package tabular

import (
	"bufio"
	"bytes"
	"io"
	"strings"
	"unicode/utf8"
)

// codePage is a legacy encoding that can be told from its bytes. Its standard sorts characters by how common they are, and
// text that is read in the wrong one falls among the rare ones.
//
// The detectors in libraries go by the frequencies of prose, and mistake the few names of places that a table repeats.
type codePage struct {
	name string
	// common returns the length of the character at the start of a word, whose first byte is not ASCII, and whether it is a common one.
	common func(word string) (size int, common bool)
}

// codePages are in the order that settles a tie: the fewer characters are common, the earlier.
var codePages = []codePage{
	{"euc-kr", doubleByte(0xa1, "\xa1\xa3", "\xa7\xa7", "\xb0\xc8")},
	{"windows-1251", func(word string) (int, bool) {
		if len(word) > 1 && word[0] >= 0xe0 && 0xc0 <= word[1] && word[1] < 0xe0 { // a capital after a small letter
			return 1, false
		}
		return 1, word[0] >= 0xc0 || strings.IndexByte("\xa8\xb8\xb9\xab\xbb\xb2\xb3\xaf\xbf\xaa\xba\xa0\x96\x97", word[0]) >= 0
	}},
	{"gbk", doubleByte(0xa1, "\xa1\xa3", "\xb0\xd7")},
	{"euc-jp", doubleByte(0xa1, "\xa1\xa5", "\xb0\xcf")},
	{"big5", doubleByte(0x40, "\xa1\xc6")},
	{"shift_jis", doubleByte(0x40, "\x81\x83", "\x87\x98")},
}

// doubleByte takes the least second byte, and the ranges of first bytes, of the common characters.
func doubleByte(least byte, ranges ...string) func(string) (int, bool) {
	return func(word string) (int, bool) {
		for _, r := range ranges {
			if r[0] <= word[0] && word[0] <= r[1] && len(word) > 1 && word[1] >= least && word[1] != 0xff {
				return 2, true
			}
		}
		return 2, false
	}
}

// detectCodePage returns the name of the code page that a text is in, or "" if it may be Western or fits none.
func detectCodePage(text io.Reader) (string, error) {
	words, err := foreignWords(text)
	high, letters := 0, 0
	for word := range words {
		h, l := countBytes(word)
		high, letters = high+h, letters+l
	}
	// Western words have an accent here and there. In the other scripts at least every second byte is beyond ASCII.
	if err != nil || high < 4 || high < letters*3/4 {
		return "", err
	}
	best, most := "", 0.85
	for _, page := range codePages {
		if share := page.commonShare(words); share > most {
			best, most = page.name, share
		}
	}
	return best, nil
}

// commonShare counts each character once, so that a unit or sign in every row does not decide.
func (page codePage) commonShare(words map[string]bool) float64 {
	characters := map[bool]map[string]bool{true: {}, false: {}}
	for word := range words {
		for len(word) > 0 {
			size, common := 1, false
			if word[0] >= utf8.RuneSelf {
				size, common = page.common(word)
				characters[common][word[:min(size, len(word))]] = true
			}
			word = word[min(size, len(word)):]
		}
	}
	return float64(len(characters[true])) / float64(len(characters[true])+len(characters[false]))
}

func countBytes(word string) (high, letters int) {
	for i := range len(word) {
		if word[i] >= utf8.RuneSelf {
			high++
		} else if word[i]|0x20-'a' <= 'z'-'a' {
			letters++
		}
	}
	return high, letters
}

// foreignWords returns the first different words that are not ASCII, without lone signs such as that of a currency.
func foreignWords(text io.Reader) (map[string]bool, error) {
	const enough, longest = 2000, 200
	words, scanner := map[string]bool{}, bufio.NewScanner(text)
	scanner.Buffer(make([]byte, 1<<16), 1<<16)
	scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		for at, b := range data {
			if b < '0' || b == ';' || at == longest { // No character of these code pages has such a byte.
				return at + 1, data[:at], nil
			}
		}
		if atEOF && len(data) > 0 {
			return len(data), data, nil
		}
		return 0, nil, nil
	})
	for len(words) < enough && scanner.Scan() {
		if word := scanner.Bytes(); bytes.ContainsFunc(word, func(r rune) bool { return r >= utf8.RuneSelf }) {
			if high, letters := countBytes(string(word)); high+letters > 1 {
				words[string(word)] = true
			}
		}
	}
	return words, scanner.Err()
}
