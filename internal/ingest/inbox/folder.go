package inbox

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"lintel/internal/store/blob"
	"lintel/internal/store/durable"
)

// Folder is an Inbox in a local folder, with a folder in it for each contributor.
//
// A file found there is first moved to .taken/CONTRIBUTOR/TIME-RANDOM/NAME. That fixes its time of
// receipt, and keeps it from being overwritten by the next file of the same name.
type Folder struct {
	Dir     string
	Scratch string // on the file system of Dir
	Now     func() time.Time
	// Settle is how long a file must have been left alone before it is taken to be complete.
	Settle time.Duration
	// Blind says not to ask the system who is writing a file, as on a system that cannot tell.
	Blind bool
}

const (
	takenDir   = ".taken"
	timeLayout = "20060102T150405.000000000Z"
)

func newUpload(contributor, name string, received time.Time) Upload {
	received = received.UTC()
	return Upload{Contributor: contributor, Name: name, Received: received, Version: received.Format(timeLayout) + "-" + rand.Text()}
}

func (f Folder) versionDir(u Upload) string {
	return filepath.Join(f.Dir, takenDir, u.Contributor, u.Version)
}

func (f Folder) path(u Upload) string {
	return filepath.Join(f.versionDir(u), filepath.FromSlash(u.Name))
}

// Put implements [Inbox].
func (f Folder) Put(ctx context.Context, contributor, name string, body blob.Body) (Upload, error) {
	if !filepath.IsLocal(contributor) || !filepath.IsLocal(name) {
		return Upload{}, fmt.Errorf("%q is not a valid name for an upload", path.Join(contributor, name))
	}
	if err := ctx.Err(); err != nil {
		return Upload{}, err
	}
	staged, err := durable.Stage(f.Scratch, io.NewSectionReader(body, 0, body.Size()))
	if err != nil {
		return Upload{}, err
	}
	u := newUpload(contributor, name, f.Now())
	u.Size = body.Size()
	return u, durable.Rename(staged, f.path(u))
}

// Contributors implements [Inbox].
func (f Folder) Contributors(context.Context) ([]string, error) {
	dropped, err := files(f.Dir, IsUnfinished)
	if err != nil {
		return nil, err
	}
	taken, err := files(filepath.Join(f.Dir, takenDir), nil)
	var senders []string
	for _, name := range append(dropped, taken...) {
		sender, _, inFolder := strings.Cut(name, "/")
		if !inFolder {
			sender = ""
		}
		senders = append(senders, sender)
	}
	slices.Sort(senders)
	return slices.Compact(senders), err
}

// Waiting implements [Inbox].
func (f Folder) Waiting(ctx context.Context, contributor string) ([]Upload, error) {
	if err := f.take(ctx, contributor); err != nil {
		return nil, err
	}
	names, err := files(filepath.Join(f.Dir, takenDir, contributor), nil)
	var uploads []Upload
	for _, taken := range names {
		version, name, _ := strings.Cut(taken, "/")
		stamp, _, _ := strings.Cut(version, "-")
		if received, err := time.Parse(timeLayout, stamp); err == nil && name != "" {
			u := Upload{Contributor: contributor, Name: name, Version: version, Received: received}
			if info, err := os.Stat(f.path(u)); err == nil { // If it has gone, opening it says so.
				u.Size = info.Size()
			}
			uploads = append(uploads, u)
		}
	}
	slices.SortStableFunc(uploads, ByArrival)
	return uploads, err
}

// Open implements [Inbox].
func (f Folder) Open(_ context.Context, u Upload) (File, error) {
	file, err := OpenFile(f.path(u))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, ErrGone
	}
	return file, err
}

// Remove implements [Inbox].
func (f Folder) Remove(_ context.Context, u Upload) error {
	if strings.HasSuffix(u.Version, unsure) {
		if err := f.keep(u); err != nil {
			return err
		}
	}
	return os.RemoveAll(f.versionDir(u))
}

// files lists the regular files below dir, which need not exist, passing over the names that skip picks.
func files(dir string, skip func(name string) bool) (names []string, err error) {
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return fmt.Errorf("listing %s: %w", dir, err)
		case name != "." && skip != nil && skip(entry.Name()):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case entry.Type().IsRegular():
			names = append(names, name)
		}
		return nil
	})
	return names, err
}
