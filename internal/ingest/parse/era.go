package parse

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"lintel/internal/calendar"
)

// Taiwan counts its years from 1912, in the era that the setting era calls minguo.
const minguo, minguoEpoch = "minguo", 1911

// epochs has the year before the first of each era. Japan's are also written by their initials.
var epochs = map[string]int{
	"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "S": 1925, "H": 1988, "R": 2018, "民國": minguoEpoch, "中華民國": minguoEpoch,
}

var (
	eraYear        = regexp.MustCompile(`^(\p{Han}{2,4}|[SHR]) ?(\d{1,3}|元)([年./-].*)$`)
	threeDigitYear = regexp.MustCompile(`^\d{3}年`)
	easternQuarter = regexp.MustCompile(`第?([1-4])(?:四半期|분기|季度?)`)
	easternUnits   = strings.NewReplacer("年 ", "-", "年", "-", "년 ", "-", "년", "-", "月 ", "-", "月", "-", "월 ", "-", "월", "-", "日", "", "일", "")
	minguoParts    = regexp.MustCompile(`^(?:(\d{2,3})(\d\d)(\d\d)|(\d{2,3})[-/.](\d\d?)[-/.](\d\d?))$`)
)

// westernised rewrites a Japanese, Chinese or Korean date: 令和3年4月1日 becomes 2021-4-1, and 2021年第3四半期 2021-Q3.
func westernised(s string) string {
	if utf8.RuneCountInString(s) == len(s) && strings.IndexAny(s, "SHR") != 0 {
		return s
	}
	if s = norm.NFKC.String(s); threeDigitYear.MatchString(s) {
		s = "民國" + s
	}
	if p := eraYear.FindStringSubmatch(s); p != nil && epochs[p[1]] != 0 {
		s = strconv.Itoa(epochs[p[1]]+max(whole(p[2]), 1)) + p[3] // The first year has a word of its own.
	}
	return strings.TrimRight(easternUnits.Replace(easternQuarter.ReplaceAllString(s, "Q$1")), "- ")
}

// minguoDate reads 1081116 or 108/11/16. It returns the zero Date for anything else.
func minguoDate(s string) calendar.Date {
	p := minguoParts.FindStringSubmatch(s)
	if p == nil || whole(p[1]+p[4]) == 0 || whole(p[1]+p[4]) >= 200 {
		return 0
	}
	return dateOf(strconv.Itoa(whole(p[1]+p[4])+minguoEpoch), p[2]+p[5], p[3]+p[6])
}
