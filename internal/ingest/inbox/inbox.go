// Package inbox contains contributors' uploads until they are validated.
package inbox

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"strings"
	"time"

	"lintel/internal/store/blob"
)

// ErrGone means that an upload is no longer in the inbox: another process has dealt with it.
var ErrGone = errors.New("the upload has left the inbox")

// ErrUnreadable means that the inbox has an upload and will never give its content, however often it is asked.
var ErrUnreadable = errors.New("the upload cannot be read")

// Upload is one arrival of a file. The same name, or the same bytes, sent again is another Upload.
type Upload struct {
	Contributor string
	Name        string // below the contributor's folder
	Version     string // tells arrivals under one name apart
	Received    time.Time
	Size        int64
	// InParts says that Received is when the upload began. The inbox does not know when it was complete.
	InParts bool
}

// ID names the upload in the ledger.
func (u Upload) ID() string {
	return blob.Hash([]byte(u.Contributor + "\x00" + u.Name + "\x00" + u.Version))[:32]
}

// ByArrival orders uploads by their time of receipt.
func ByArrival(a, b Upload) int {
	return cmp.Or(a.Received.Compare(b.Received), cmp.Compare(a.Name, b.Name))
}

// IsUnfinished reports whether a name is hidden, or of the kind that a file has while it is written.
func IsUnfinished(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") ||
		slices.Contains([]string{".tmp", ".part", ".partial", ".filepart", ".crdownload"}, path.Ext(name))
}

// File is the content of an upload.
type File interface {
	blob.Body
	io.Closer
}

// Inbox is the place to which contributors send files.
type Inbox interface {
	// Put uploads a file.
	Put(ctx context.Context, contributor, name string, body blob.Body) (Upload, error)
	// Contributors lists those who have a file waiting. The empty name stands for files in nobody's folder.
	Contributors(ctx context.Context) ([]string, error)
	// Waiting lists a contributor's uploads, the earliest first.
	Waiting(ctx context.Context, contributor string) ([]Upload, error)
	// Open returns an upload's content, or ErrGone.
	Open(ctx context.Context, u Upload) (File, error)
	// Remove takes out an upload that has been archived. It does nothing to one that is gone.
	Remove(ctx context.Context, u Upload) error
}

// Lister is an Inbox that can list all its uploads at the cost of listing one contributor's.
type Lister interface {
	All(ctx context.Context) ([]Upload, error)
}
