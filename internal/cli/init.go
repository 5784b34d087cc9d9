package cli

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"lintel/internal/definition/suggest"
)

func (a *app) initialise() *cobra.Command {
	var id, contributor, method, frequency string
	c := &cobra.Command{
		Use:   "init FILE...",
		Short: "Write a mapping and a definition that suit some files of sales",
		Long: "Write into the home the mapping and the definition that calc would guess for these files, with comments, ready to edit.\n" +
			"Files with different headers each get a contributor of their own. Nothing is overwritten, and nothing is submitted.",
		Example: "  lintel init sales.csv\n  lintel init --id lyon --contributor notaries --method hedonic 2023.csv 2024.csv",
		Args:    needs("FILE..."),
		RunE: func(c *cobra.Command, paths []string) error {
			return a.withGuess(c.Context(), paths, func(g guessed) error {
				r := suggest.Request{ID: cmp.Or(id, idFor(g.files[0].Name)), Method: method, Frequency: frequency}
				for n := range g.layouts {
					if r.Contributors = append(r.Contributors, cmp.Or(contributor, r.ID)); n > 0 {
						r.Contributors[n] += fmt.Sprint("-", n+1)
					}
				}
				home, err := a.open(c.Context())
				if err != nil {
					return err
				}
				if home.Catalog.Has(r.ID) {
					return fmt.Errorf("there is an index %s already: choose another by --id", r.ID)
				}
				for _, name := range r.Contributors { // A mapping would change how its files are read for the others.
					if _, unknown := home.Catalog.IndicesOf(name); unknown == nil {
						return fmt.Errorf("there is a contributor %s already: choose another by --contributor", name)
					}
				}
				s, err := a.suggest(g, r, nil, false)
				if err != nil {
					return err
				}
				return a.writeGuessed(g, s, paths)
			})
		},
	}
	c.Flags().StringVar(&id, "id", "", "the `id` of the index; by default from the first file's name")
	c.Flags().StringVar(&contributor, "contributor", "", "the `name` of whoever sends such files; by default the id")
	c.Flags().StringVar(&method, "method", "", "trend, hedonic or stratified, in place of the `method` that suits best")
	c.Flags().StringVar(&frequency, "frequency", "", "month or quarter, in place of the `frequency` that suits best")
	a.mappingFlags(c)
	a.homeFlag(c)
	a.jsonFlag(c)
	return c
}

// writeGuessed writes the definition and its mappings, all or none, and says how to go on.
func (a *app) writeGuessed(g guessed, s suggested, paths []string) error {
	texts := map[string][]byte{filepath.Join(a.home, "indices", s.index.ID+".yaml"): s.YAML}
	home := ""
	if a.home != defaultHome {
		home = " --home " + shellWord(a.home)
	}
	calc, submit := "lintel calc"+home+" "+s.index.ID, ""
	for n, l := range g.layouts {
		contributor := s.index.Contributors[n]
		text, err := l.YAML(s.index.Named)
		if err != nil {
			return err
		}
		if l.Register == "" || len(a.settings) > 0 || a.mappingFile != "" {
			texts[filepath.Join(a.home, "contributors", contributor+".yaml")] = text
		}
		submit += "  lintel submit" + home + " --contributor " + contributor
		for _, file := range l.Files {
			calc, submit = calc+" "+shellWord(contributor+"="+paths[file]), submit+" "+shellWord(paths[file])
		}
		submit += "\n"
	}
	written := slices.Sorted(maps.Keys(texts))
	for n, path := range written {
		if err := create(path, texts[path]); err != nil {
			for _, earlier := range written[:n] {
				os.Remove(earlier)
			}
			return err
		}
	}
	if a.json {
		return a.printJSON(map[string]any{"index": s.index.ID, "contributors": s.index.Contributors, "files": written})
	}
	a.out.printf("Wrote %s.\nRead and edit, and back-test by:\n  %s --report index.html\nThen go live by:\n%s  lintel serve%s\n", strings.Join(written, " and "), calc, submit, home)
	return nil
}

// create writes a file that must not exist.
func create(path string, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(text)
	return errors.Join(err, f.Close())
}

// shellWord quotes an argument if a shell would split or expand it.
func shellWord(s string) string {
	if strings.ContainsAny(s, " \t'\"$&();<>|*?[]#~`") {
		return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
	}
	return s
}
