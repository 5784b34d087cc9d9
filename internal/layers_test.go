package internal_test

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"lintel/internal/testenv"
)

// layers lists the packages from the bottom up. A package may import those of its own line and the lines before.
// The longest name that starts a package's path is the one that counts.
var layers = [][]string{
	{"build", "parallel", "large", "radix", "calendar", "stats", "testenv"},
	{"market", "governance"},
	{"method"},
	{"release/check", "demo/simulate"},
	{"ingest/tabular", "ingest/registers", "ingest/parse", "ingest/guess"},
	{"definition", "method/methodtest"},
	{"store", "ingest/inbox"},
	{"public"},
	{"release/determination"},
	{"release/plan"},
	{"release"},
	{"ingest", "governance/decide", "release/status", "release/compute", "release/publish", "release/recovery"},
	{"pipeline"},
	{"audit", "deploy"},
	{"demo", "cli"},
}

var (
	// onAWS are the packages that may import the AWS SDK or Lambda's runtime.
	onAWS = []string{"deploy/aws", "store/blob/s3blob", "store/ledger/dynamo", "ingest/inbox/s3inbox"}
	// pure packages read no clock, file or network. The one exception runs the Census Bureau's program.
	pure, impure = []string{"calendar", "stats", "market", "method", "release/check", "release/plan"}, []string{"method/seasonal/census"}
	effects      = regexp.MustCompile(`^(context|os|io/fs|net|syscall)(/|$)`)
	clock        = regexp.MustCompile(`\btime\.(Now|Since|Until|After|Sleep)\(`)
	ownReading   = regexp.MustCompile(`\bmarket\.Reconcile(dSales)?\(`)
)

// longest returns the longest of some names that a package is or lies below.
func longest(pkg string, names []string) (found string) {
	for _, name := range names {
		if strings.HasPrefix(pkg+"/", name+"/") && len(name) > len(found) {
			found = name
		}
	}
	return found
}

func layerOf(pkg string) int {
	name := longest(pkg, slices.Concat(layers...))
	return slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, name) })
}

// faults lists the rules that a source file of a package breaks.
func faults(pkg, source string) (found []string) {
	note := func(broken bool, format string, args ...any) {
		if broken {
			found = append(found, fmt.Sprintf(format, args...))
		}
	}
	isPure := longest(pkg, pure) != "" && longest(pkg, impure) == ""
	note(layerOf(pkg) < 0, "is in no layer")
	note(isPure && clock.MatchString(source), "reads the clock")
	note(longest(pkg, []string{"method"}) != "" && ownReading.MatchString(source), "gets sales otherwise than by Input.Sales")
	for _, spec := range testenv.Must(parser.ParseFile(token.NewFileSet(), "", source, parser.ImportsOnly)).Imports {
		path := strings.Trim(spec.Path.Value, `"`)
		own, isOwn := strings.CutPrefix(path, "lintel/internal/")
		note(isOwn && layerOf(own) > layerOf(pkg), "imports %s, of a higher layer", own)
		note(isPure && effects.MatchString(path), "imports %s", path)
		note(longest(pkg, onAWS) == "" && (strings.HasPrefix(path, "github.com/aws/") || isOwn && pkg != "cli" && longest(own, onAWS) != ""), "knows AWS, by %s", path)
	}
	return found
}

func TestImportsPointOneWay(t *testing.T) {
	files := 0
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			files++
			for _, fault := range faults(filepath.ToSlash(filepath.Dir(path)), string(testenv.Must(os.ReadFile(path)))) {
				t.Errorf("%s %s", path, fault)
			}
		}
		return err
	})
	if err != nil || files == 0 {
		t.Fatal(files, err)
	}
}

func TestEachRuleOfTheLayersCanBeBroken(t *testing.T) {
	for pkg, source := range map[string]string{
		"method/composite": `import "lintel/internal/store/blob"`,
		"method/periodic":  `var _ = market.Reconcile(nil, 0)`,
		"release/plan":     `var _ = time.Now()`,
		"release/check":    `import "os/exec"`,
		"store/blob":       `import "github.com/aws/smithy-go"`,
		"pipeline":         `import "lintel/internal/store/ledger/dynamo"`,
		"util":             ``,
	} {
		if found := faults(pkg, "package p\n"+source); len(found) != 1 {
			t.Errorf("%s: %q", pkg, found)
		}
	}
}
