// Command dist packs the program for some systems, into the folder dist. 'make dist' runs it at the top of the module.
package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"lintel/internal/cli"
)

const folder = "dist"

func main() {
	ldflags := flag.String("ldflags", "", "the linker's `flags`")
	flag.Parse()
	if err := run(*ldflags, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func run(ldflags string, systems []string) error {
	if len(systems) == 0 {
		return errors.New("name a system, such as linux-amd64")
	}
	// An archive of an earlier run would lie beside checksums that leave it out.
	stale, _ := filepath.Glob(filepath.Join(folder, "lintel-*")) // The pattern is sound.
	for _, name := range append(stale, filepath.Join(folder, "SHA256SUMS")) {
		if err := os.RemoveAll(name); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, system := range slices.Compact(slices.Sorted(slices.Values(systems))) {
		name, archive, err := pack(system, ldflags)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), archive, 0o666)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", system, err)
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	fmt.Print(&sums)
	return os.WriteFile(filepath.Join(folder, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// target is a system to build for.
type target struct{ os, arch string }

// tool runs the go command. It fixes the settings that would otherwise come from the builder's environment.
func (t target) tool(args ...string) (string, error) {
	command := exec.CommandContext(context.Background(), "go", args...)
	command.Env = append(os.Environ(), "GOOS="+t.os, "GOARCH="+t.arch, "CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0")
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.TrimSpace(string(out)), nil
}

func pack(system, ldflags string) (name string, archive []byte, err error) {
	var t target
	if t.os, t.arch, _ = strings.Cut(system, "-"); t.os == "" || t.arch == "" {
		return "", nil, errors.New("a system is named as linux-amd64 is")
	}
	c := contents{}
	if err := errors.Join(c.addProgram(t, ldflags), c.addLicences(t), c.addManual(), c.addCompletions()); err != nil {
		return "", nil, err
	}
	if name = "lintel-" + system; t.os == "windows" {
		archive, err = c.zip(name)
		return name + ".zip", archive, err
	}
	archive, err = c.tarGz(name)
	return name + ".tar.gz", archive, err
}

func (c contents) addProgram(t target, ldflags string) error {
	scratch, err := os.MkdirTemp("", "lintel-dist")
	if err != nil {
		return err
	}
	name := "lintel"
	if t.os == "windows" {
		name += ".exe"
	}
	// The revision is among the linker's flags. Go's own record of it would change with any stray file in the clone.
	_, err = t.tool("build", "-trimpath", "-buildvcs=false", "-ldflags", ldflags, "-o", filepath.Join(scratch, name), "./cmd/lintel")
	if err == nil {
		c["bin/"+name], err = os.ReadFile(filepath.Join(scratch, name))
	}
	return errors.Join(err, os.RemoveAll(scratch))
}

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents)([-_][\w-]+)?(\.txt|\.md)?$`)

// addLicences adds those of Go and of each module that is linked in, with any that one of its linked packages has of its own.
func (c contents) addLicences(t target) error {
	const format = "{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}}\t{{.Dir}}\t{{$.Dir}}{{end}}{{end}}"
	packages, err := t.tool("list", "-deps", "-f", format, "./cmd/lintel")
	if err != nil {
		return err
	}
	root, err := t.tool("env", "GOROOT")
	if err != nil {
		return err
	}
	for line := range strings.Lines(fmt.Sprintf("go\t%s\t%[1]s\n%s", root, packages)) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		module, top := fields[0], fields[1]
		if err := c.addLicencesOf(module, os.DirFS(top), filepath.ToSlash("."+strings.TrimPrefix(fields[2], top))); err != nil {
			return err
		}
	}
	return nil
}

// addLicencesOf adds those in a folder of a module and in each above it. If there is none, the
// README must have the text of the MIT licence.
func (c contents) addLicencesOf(module string, files fs.FS, dir string) error {
	found := false
	for dir, top := path.Clean(dir), false; !top; dir, top = path.Dir(dir), dir == "." {
		entries, err := fs.ReadDir(files, dir)
		for i := 0; i < len(entries) && err == nil; i++ {
			if name := path.Join(dir, entries[i].Name()); !entries[i].IsDir() && licenceName.MatchString(entries[i].Name()) {
				c[path.Join("licences", module, name)], err = fs.ReadFile(files, name)
				found = true
			}
		}
		if err != nil {
			return err
		}
	}
	if found {
		return nil
	}
	readme, err := fs.ReadFile(files, "README.md")
	if err != nil || !bytes.Contains(readme, []byte("Permission is hereby granted")) {
		return fmt.Errorf("%s has no licence", module)
	}
	c[path.Join("licences", module, "README.md")] = readme
	return nil
}

func (c contents) addManual() (err error) {
	names := []string{"README.md", "LICENSE", "CONTRIBUTING.md", "SECURITY.md"}
	err = fs.WalkDir(os.DirFS("."), "docs", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			names = append(names, name)
		}
		return err
	})
	for i := 0; i < len(names) && err == nil; i++ {
		c[names[i]], err = os.ReadFile(names[i])
	}
	return err
}

func (c contents) addCompletions() error {
	for shell, name := range map[string]string{"bash": "lintel.bash", "zsh": "_lintel", "fish": "lintel.fish", "powershell": "lintel.ps1"} {
		var script bytes.Buffer
		if cli.Main([]string{"completion", shell}, &script, os.Stderr) != 0 {
			return fmt.Errorf("there is no completion for %s", shell)
		}
		c["completions/"+name] = script.Bytes()
	}
	return nil
}
