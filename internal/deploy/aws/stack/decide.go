package stack

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/sts"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/release"
	"lintel/internal/release/recovery"
	"lintel/internal/store/ledger"
)

// Caller returns the person whose credentials are in use.
func (r Remote) Caller(ctx context.Context) (governance.Person, error) {
	identity, err := sts.NewFromConfig(r.AWS).GetCallerIdentity(ctx, &sts.GetCallerIdentityInput{})
	if err != nil {
		return governance.Person{}, fmt.Errorf("finding out who you are: %w", err)
	}
	return governance.Person{Name: aws.ToString(identity.Arn), ID: aws.ToString(identity.UserId)}, nil
}

// Decide leaves a motion, which must be the caller's, and waits for compute to answer it.
func (r Remote) Decide(ctx context.Context, x *definition.Index, c governance.Decision) (governance.Decision, error) {
	answer, err := r.sendMotion(ctx, ledger.Motion{Index: x.ID, Decision: c})
	return answer.Decision, err
}

// Sign is Decide for a signature.
func (r Remote) Sign(ctx context.Context, x *definition.Index, hash string, by governance.Person) (ledger.Entry, error) {
	answer, err := r.sendMotion(ctx, ledger.Motion{Index: x.ID, Decision: governance.Decision{ID: rand.Text(), By: by}, Signs: hash})
	return answer.Signature, err
}

// Recover is Decide for a recovery. It goes through any one index's turn in compute.
func (r Remote) Recover(ctx context.Context, by governance.Person, why string) (done recovery.Recovery, err error) {
	answer, err := r.sendMotion(ctx, ledger.Motion{Index: r.Catalog.Indices()[0].ID, Decision: governance.Decision{ID: rand.Text(), By: by, Why: why}, Recovers: true})
	if err == nil {
		err = json.Unmarshal(answer.Recovery, &done)
	}
	return done, err
}

// SetAside is Decide for an upload that is to be set aside. An operator may ask for it too.
func (r Remote) SetAside(ctx context.Context, d ledger.Dismissal) error {
	indices, unknown := r.Catalog.IndicesOf(d.Contributor)
	if unknown != nil { // Its files block nothing, and any index can take the request.
		indices = r.Catalog.Indices()
	}
	_, err := r.sendMotion(ctx, ledger.Motion{Index: indices[0].ID, Decision: governance.Decision{ID: rand.Text(), By: d.By}, Dismisses: &d})
	return err
}

func (r Remote) sendMotion(ctx context.Context, m ledger.Motion) (ledger.Answer, error) {
	m.Expires = r.Now().Add(commandTimeout)
	if err := r.Ledger.AddMotion(ctx, m); err != nil {
		return ledger.Answer{}, fmt.Errorf("%w; deciding, signing and recovering need the stack's CommitteePolicy", err)
	}
	if err := r.Send(ctx, r.ComputeQueue, Wake{Index: m.Index, Signer: m.Decision.By.ID, Motion: m.Decision.ID}); err != nil {
		return ledger.Answer{}, err
	}
	var answer *ledger.Answer
	ok, err := Poll(ctx, 2*commandTimeout, func() (_ bool, err error) {
		answer, err = r.Ledger.Answer(ctx, m.Decision.ID)
		return answer != nil, err
	})
	switch {
	case err != nil || !ok:
		return ledger.Answer{}, errors.Join(err, errors.New("there has been no answer: see 'lintel status', 'lintel decisions' and the log of the compute function"))
	case answer.Refusal != "":
		return *answer, release.Refusal(answer.Refusal)
	}
	return *answer, nil
}

// AnswerMotion answers a motion, unless that is done.
func (s *Stack) AnswerMotion(ctx context.Context, x *definition.Index, signer, id string) error {
	if answer, err := s.Ledger.Answer(ctx, id); answer != nil || err != nil {
		return err
	}
	motion, err := s.Ledger.Motion(ctx, signer, id)
	if err != nil {
		return err
	}
	var answer ledger.Answer
	switch {
	case motion.Index != x.ID:
		return fmt.Errorf("the motion %s is on %s", id, motion.Index)
	case s.Now().After(motion.Expires):
		answer.Refusal = "the motion has expired"
	case motion.Dismisses != nil:
		motion.Dismisses.By = motion.Decision.By
		err = s.SetAside(ctx, *motion.Dismisses)
	case motion.Recovers:
		var done recovery.Recovery
		if done, err = s.Recover(ctx, motion.Decision.By, motion.Decision.Why); err == nil {
			answer.Recovery, err = json.Marshal(done)
		}
	case motion.Signs != "":
		answer.Signature, err = s.Sign(ctx, x, motion.Signs, motion.Decision.By)
	default:
		answer.Decision, err = s.Decide(ctx, x, motion.Decision)
	}
	if refusal, ok := errors.AsType[release.Refusal](err); ok {
		answer, err = ledger.Answer{Refusal: string(refusal)}, nil
	}
	if err != nil {
		return err
	}
	return s.Ledger.RecordAnswer(ctx, id, answer)
}

// RestoreFeed has publish write the public files of some indices again, and then empty CloudFront's cache. It does not wait.
func (r Remote) RestoreFeed(ctx context.Context, indices ...*definition.Index) error {
	wake := Wake{Restore: true}
	for _, x := range indices {
		wake.Indices = append(wake.Indices, x.ID)
	}
	return r.Send(ctx, r.ComputeQueue, wake)
}
