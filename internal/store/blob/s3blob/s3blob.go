// Package s3blob is a [blob.Store] on S3.
package s3blob

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
	"github.com/aws/smithy-go"

	"lintel/internal/store/blob"
)

// Store keeps its objects in a bucket. S3 tells a missing key from a forbidden one only to those who may list
// the bucket.
type Store struct {
	Client *s3.Client
	Bucket string
	Prefix string
	// Headers, if not nil, gives the Content-Type and Cache-Control that a key is stored with.
	Headers func(key string) (contentType, cacheControl string)
}

func (s Store) get(ctx context.Context, key string) (*s3.GetObjectOutput, error) {
	out, err := s.Client.GetObject(ctx, &s3.GetObjectInput{Bucket: &s.Bucket, Key: new(s.Prefix + key)})
	if _, missing := errors.AsType[*types.NoSuchKey](err); missing {
		return nil, blob.ErrNotFound
	}
	if err != nil {
		return nil, fmt.Errorf("reading s3://%s/%s: %w", s.Bucket, s.Prefix+key, err)
	}
	return out, nil
}

// Open implements [blob.Store].
func (s Store) Open(ctx context.Context, key string) (io.ReadCloser, error) {
	out, err := s.get(ctx, key)
	if err != nil {
		return nil, err
	}
	return out.Body, nil
}

// Get implements [blob.Store].
func (s Store) Get(ctx context.Context, key string) (blob.Object, error) {
	out, err := s.get(ctx, key)
	if err != nil {
		return blob.Object{}, err
	}
	defer out.Body.Close()
	data, err := io.ReadAll(out.Body)
	return blob.Object{Data: data, Tag: aws.ToString(out.ETag)}, err
}

// Put implements [blob.Store]. A write whose reply was lost is retried, and then conflicts with itself;
// callers go by the content that they find.
func (s Store) Put(ctx context.Context, key string, body blob.Body, tag string) error {
	in := &s3.PutObjectInput{Bucket: &s.Bucket, Key: new(s.Prefix + key), Body: io.NewSectionReader(body, 0, body.Size()), IfNoneMatch: new("*")}
	if tag != "" {
		in.IfNoneMatch, in.IfMatch = nil, &tag
	}
	if s.Headers != nil {
		contentType, cacheControl := s.Headers(key)
		in.ContentType, in.CacheControl = &contentType, &cacheControl
	}
	// A 409 says that another write is under way, not that it will land, so it is no answer yet.
	_, err := s.Client.PutObject(ctx, in, func(o *s3.Options) {
		o.Retryer = retry.AddWithErrorCodes(o.Retryer, "ConditionalRequestConflict")
	})
	if err == nil {
		return nil
	}
	if refusal, ok := errors.AsType[smithy.APIError](err); ok && (refusal.ErrorCode() == "PreconditionFailed" || refusal.ErrorCode() == "NoSuchKey") {
		return blob.ErrConflict
	}
	return fmt.Errorf("writing s3://%s/%s: %w", s.Bucket, s.Prefix+key, err)
}
