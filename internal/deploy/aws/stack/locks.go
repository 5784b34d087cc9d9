package stack

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
	"golang.org/x/sync/errgroup"

	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// Object Lock keeps an object for the retention period from its creation. A release may rest on much older objects,
// and verify needs every determination before it, so each release extends their locks.

// LockStepDays is the step to which the end of a lock is rounded up. Within one step, a release need only extend the
// locks of the objects that are new with it.
func LockStepDays(retentionDays int) int { return min(retentionDays, 90) }

// ExtendLocks locks all that an index's last release rests on for the retention period, unless that is done.
func (s *Stack) ExtendLocks(ctx context.Context, index string, release int) error {
	last, err := s.Ledger.LastLock(ctx, index)
	if err != nil || last.Release >= release {
		return err
	}
	days, err := strconv.Atoi(s.getenv(RetentionDaysVariable))
	if err != nil {
		return fmt.Errorf("%s: %w", RetentionDaysVariable, err)
	}
	step := time.Duration(LockStepDays(days)) * 24 * time.Hour
	lock := ledger.Lock{Release: release, Until: time.Now().UTC().AddDate(0, 0, days).Truncate(step).Add(step)} // S3 goes by the real clock.
	if !last.Until.Equal(lock.Until) {
		last.Release = 0
	}
	keys, err := s.keysBehind(ctx, index, last.Release)
	if err != nil {
		return err
	}
	const writers = 32
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(writers)
	for key := range keys {
		group.Go(func() error { return s.extendLock(groupCtx, key, lock.Until) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return s.Ledger.RecordLock(ctx, index, lock)
}

// keysBehind returns the objects that an index's commits rest on, without those that a given release had already.
func (s *Stack) keysBehind(ctx context.Context, index string, locked int) (map[string]bool, error) {
	store, keys := determination.In(s.Archive), map[string]bool{}
	for e, err := range s.Ledger.Commits(ctx, index) {
		var own []string
		if err == nil {
			own, err = store.KeysOf(ctx, e)
		}
		if err != nil {
			return nil, err
		}
		if e.Head.Release <= locked && !e.Basis.Review {
			for _, key := range own {
				delete(keys, key)
			}
			break
		}
		for _, key := range own {
			keys[key] = true
		}
	}
	return keys, nil
}

// extendLock looks first, since S3 refuses a lock that is shorter than the one in place.
func (s *Stack) extendLock(ctx context.Context, key string, until time.Time) error {
	current, err := s.S3.GetObjectRetention(ctx, &s3.GetObjectRetentionInput{Bucket: &s.ArchiveBucket, Key: &key})
	if err != nil {
		return fmt.Errorf("reading the lock of %s: %w", key, err)
	}
	retention := &types.ObjectLockRetention{Mode: types.ObjectLockRetentionMode(s.getenv(RetentionModeVariable)), RetainUntilDate: &until}
	if was := current.Retention; was != nil && !aws.ToTime(was.RetainUntilDate).Before(until) {
		return nil
	} else if was != nil && aws.ToTime(was.RetainUntilDate).After(time.Now()) { // A lock that is in force keeps its mode.
		retention.Mode = was.Mode
	}
	if _, err := s.S3.PutObjectRetention(ctx, &s3.PutObjectRetentionInput{Bucket: &s.ArchiveBucket, Key: &key, Retention: retention}); err != nil {
		return fmt.Errorf("extending the lock of %s: %w", key, err)
	}
	return nil
}
