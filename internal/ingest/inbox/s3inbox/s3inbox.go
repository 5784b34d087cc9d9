// Package s3inbox is an [inbox.Inbox] on S3.
package s3inbox

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
	"github.com/aws/smithy-go"

	"lintel/internal/ingest/inbox"
	"lintel/internal/store/blob"
)

// Prefix starts the key of every upload in a bucket.
const Prefix = "inbox/"

// Inbox is a versioned bucket. Each version of Prefix+CONTRIBUTOR/NAME is an upload, so a
// file that is overwritten before it is validated is not lost.
type Inbox struct {
	Client *s3.Client
	Bucket string
	// Shift is added to S3's times, to match a clock that has been shifted.
	Shift time.Duration
}

// Split returns the contributor and the name in the key of an upload. The contributor is empty if the
// key is in nobody's folder, and ok is false if it is no upload.
func Split(key string) (contributor, name string, ok bool) {
	key, ok = strings.CutPrefix(key, Prefix)
	if !ok || key == "" || strings.HasSuffix(key, "/") || slices.ContainsFunc(strings.Split(key, "/"), inbox.IsUnfinished) {
		return "", "", false
	}
	if contributor, name, ok = strings.Cut(key, "/"); !ok {
		return "", key, true
	}
	return contributor, name, true
}

func keyOf(u inbox.Upload) *string { return new(Prefix + u.Contributor + "/" + u.Name) }

// received is in whole seconds, which is all that S3 keeps.
func (s Inbox) received(modified *time.Time) time.Time {
	return aws.ToTime(modified).Truncate(time.Second).Add(s.Shift).UTC()
}

// Put implements [inbox.Inbox]. The time of receipt is zero if the upload was validated before it was read.
func (s Inbox) Put(ctx context.Context, contributor, name string, body blob.Body) (inbox.Upload, error) {
	u := inbox.Upload{Contributor: contributor, Name: name, Size: body.Size()}
	if _, _, ok := Split(*keyOf(u)); !ok {
		return u, fmt.Errorf("%q is the name of a hidden or unfinished file: rename it", name)
	}
	put, err := s.Client.PutObject(ctx, &s3.PutObjectInput{Bucket: &s.Bucket, Key: keyOf(u), Body: io.NewSectionReader(body, 0, body.Size())})
	if err != nil {
		return u, fmt.Errorf("uploading %s: %w", name, err)
	}
	u.Version = aws.ToString(put.VersionId)
	listed, err := s.list(ctx, *keyOf(u))
	if at := slices.IndexFunc(listed, func(l inbox.Upload) bool { return l.ID() == u.ID() }); at >= 0 {
		u.Received = listed[at].Received
	}
	return u, err
}

// Contributors implements [inbox.Inbox].
func (s Inbox) Contributors(ctx context.Context) (senders []string, err error) {
	uploads, err := s.list(ctx, Prefix)
	for _, u := range uploads {
		senders = append(senders, u.Contributor)
	}
	slices.Sort(senders)
	return slices.Compact(senders), err
}

// Waiting implements [inbox.Inbox].
func (s Inbox) Waiting(ctx context.Context, contributor string) ([]inbox.Upload, error) {
	return s.list(ctx, Prefix+contributor+"/")
}

// All implements [inbox.Lister].
func (s Inbox) All(ctx context.Context) ([]inbox.Upload, error) { return s.list(ctx, Prefix) }

// list asks for the keys in URL encoding, since a key may have characters that XML cannot carry. The SDK decodes
// neither the keys nor the marker of the next page, so its paginator is of no use.
func (s Inbox) list(ctx context.Context, prefix string) (uploads []inbox.Upload, err error) {
	for in := (s3.ListObjectVersionsInput{Bucket: &s.Bucket, Prefix: &prefix, EncodingType: types.EncodingTypeUrl}); ; {
		page, err := s.Client.ListObjectVersions(ctx, &in)
		if err != nil {
			return nil, fmt.Errorf("listing the inbox: %w", err)
		}
		decode := func(key *string) string {
			decoded, failure := url.QueryUnescape(aws.ToString(key))
			if page.EncodingType != types.EncodingTypeUrl {
				return aws.ToString(key)
			}
			err = errors.Join(err, failure)
			return decoded
		}
		for _, v := range page.Versions {
			if contributor, name, ok := Split(decode(v.Key)); ok {
				uploads = append(uploads, inbox.Upload{
					Contributor: contributor, Name: name, Version: aws.ToString(v.VersionId), Received: s.received(v.LastModified), Size: aws.ToInt64(v.Size),
					InParts: strings.Contains(aws.ToString(v.ETag), "-"), // Such a tag ends with the number of parts.
				})
			}
		}
		in.KeyMarker, in.VersionIdMarker = new(decode(page.NextKeyMarker)), page.NextVersionIdMarker
		if err != nil {
			return nil, fmt.Errorf("listing the inbox: %w", err)
		}
		if !aws.ToBool(page.IsTruncated) {
			break
		}
	}
	slices.Reverse(uploads) // S3 lists the latest version of a key first, and that breaks ties.
	slices.SortStableFunc(uploads, inbox.ByArrival)
	return uploads, nil
}

// Open implements [inbox.Inbox]. It downloads the upload to a temporary file.
func (s Inbox) Open(ctx context.Context, u inbox.Upload) (inbox.File, error) {
	out, err := s.Client.GetObject(ctx, &s3.GetObjectInput{Bucket: &s.Bucket, Key: keyOf(u), VersionId: &u.Version})
	if gone(err) {
		return nil, inbox.ErrGone
	}
	if cause := unreadable(err); cause != "" {
		return nil, fmt.Errorf("%w: %s", inbox.ErrUnreadable, cause)
	}
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", *keyOf(u), err)
	}
	defer out.Body.Close()
	f, err := os.CreateTemp("", "lintel-upload-")
	if err != nil {
		return nil, err
	}
	// Without a name the file goes with the process, and a function that is killed leaves no full disk.
	os.Remove(f.Name())
	size, err := io.Copy(f, out.Body)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("downloading %s: %w", *keyOf(u), err), f.Close())
	}
	return inbox.FileOf(f, size), nil
}

// Remove implements [inbox.Inbox].
func (s Inbox) Remove(ctx context.Context, u inbox.Upload) error {
	_, err := s.Client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &s.Bucket, Key: keyOf(u), VersionId: &u.Version})
	if err != nil && !gone(err) {
		return fmt.Errorf("clearing %s from the inbox: %w", *keyOf(u), err)
	}
	return nil
}

func gone(err error) bool {
	refusal, ok := errors.AsType[smithy.APIError](err)
	// LocalStack calls a version that is no longer there invalid.
	return ok && (refusal.ErrorCode() == "NoSuchKey" || refusal.ErrorCode() == "NoSuchVersion" ||
		refusal.ErrorCode() == "InvalidArgument" && strings.Contains(refusal.ErrorMessage(), "Invalid version id"))
}

// unreadable returns the cause of a refusal that is the object's own, or "". A plain refusal of access is not one: it may
// be the stack's fault, and the file must not be turned away for that.
func unreadable(err error) string {
	switch refusal, ok := errors.AsType[smithy.APIError](err); {
	case !ok:
	case refusal.ErrorCode() == "InvalidObjectState":
		return "it is in an archive storage class; send it again in the standard one"
	case refusal.ErrorCode() == "InvalidRequest" && strings.Contains(refusal.ErrorMessage(), "Server Side Encryption"),
		refusal.ErrorCode() == "AccessDenied" && strings.Contains(refusal.ErrorMessage(), "kms:Decrypt"):
		return "it is encrypted with a key of the sender's; send it again without one"
	}
	return ""
}
