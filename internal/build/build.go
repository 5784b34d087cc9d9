// Package build names the running program, for the record of each determination.
package build

import (
	"runtime"
	"runtime/debug"
	"sync"

	"golang.org/x/sys/cpu"
)

const release = "0.1.0"

// revision is set by the Makefile, for builds in which Go does not record it.
var revision string

// Version returns the release number and, where it is known, the commit.
var Version = sync.OnceValue(func() string {
	commit := revision
	if info, ok := debug.ReadBuildInfo(); ok && commit == "" {
		dirty := ""
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				commit = s.Value[:min(len(s.Value), 12)]
			} else if s.Key == "vcs.modified" && s.Value == "true" {
				dirty = "-dirty"
			}
		}
		commit += dirty
	}
	if commit == "" {
		return release
	}
	return release + "+" + commit
})

// Platform names what can change the last digits of a result: the processor, whether it fuses multiplication
// and addition, and the version of Go.
var Platform = sync.OnceValue(func() string {
	processor := runtime.GOARCH
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "GOAMD64" && s.Value != "v1" {
				processor += "." + s.Value
			}
		}
	}
	if runtime.GOARCH == "amd64" && !cpu.X86.HasFMA { // math.Exp looks for it as it runs.
		processor += ".nofma"
	}
	return processor + " " + runtime.Version()
})
