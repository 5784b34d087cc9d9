package compute

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"lintel/internal/build"
	"lintel/internal/method"
	"lintel/internal/method/seasonal"
	"lintel/internal/release"
	"lintel/internal/release/check"
	"lintel/internal/release/determination"
	"lintel/internal/release/plan"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// An index that is not launched, or waits for data, is planned again at every sweep. Each question that the planner
// asks about the files is a pure function of a job, so its answer is kept in the ledger under the hash of that job.
// With nothing new the same questions come again, and no file is read.

// answer is what the planner was told.
type answer struct {
	Awaits   string          `json:"awaits,omitempty"`
	Fault    string          `json:"fault,omitempty"`
	Findings []check.Reading `json:"findings,omitempty"`
	Unusable []int           `json:"unusable,omitempty"` // places among the fresh submissions

	basis ledger.Basis
}

// memos is [plan.Data] that looks for an answer in the ledger first. It writes nothing before save.
type memos struct {
	plan.Data
	ctx   context.Context
	ix    *release.Index
	fresh map[string]answer // by key
}

func (m *memos) partition() string { return ledger.PlannedPrefix + m.ix.File.ID }

// recall returns the key of a question, and its answer if that is on record.
func (m *memos) recall(question ...any) (key string, a answer, found bool, err error) {
	ix := m.ix
	text, err := json.Marshal(append(question, build.Version(), build.Platform(), ix.RulesJSON, ix.Mappings, ix.Journal.Decisions, ix.Journal.Committed.Determination))
	if err == nil {
		key = blob.Hash(text)
		found, err = ix.Ledger.Memo(m.ctx, m.partition(), key, &a)
	}
	return key, a, found, err
}

func (m *memos) Awaits(job determination.Job) (string, error) {
	key, a, found, err := m.recall("awaits", job.Basis.Period, job.Basis.Slot.Cutoff, job.Inputs)
	if err != nil || found {
		return a.Awaits, err
	}
	awaits, err := m.Data.Awaits(job)
	if err == nil {
		m.fresh[key] = answer{Awaits: awaits, basis: job.Basis}
	}
	return awaits, err
}

// Determine remembers only why a job gave no release. An outcome that it recalls has findings and no values.
func (m *memos) Determine(job determination.Job) (determination.Outcome, error) {
	key, a, found, err := m.recall("determine", job.Basis.Review, job.Basis.Correction, job.Basis.Period, job.Basis.Slot.Cutoff, job.Inputs)
	switch {
	case err != nil:
		return determination.Outcome{}, err
	case found && a.Awaits != "":
		return determination.Outcome{}, method.Awaiting(a.Awaits)
	case found && a.Fault != "":
		return determination.Outcome{}, determination.FaultOf(a.Fault)
	case found:
		return determination.Outcome{Checks: check.Report{Findings: a.Findings}}, nil
	}
	out, err := m.Data.Determine(job)
	awaits, waiting := errors.AsType[method.Awaiting](err)
	_, own := errors.AsType[determination.Fault](err)
	_, byProgram := errors.AsType[seasonal.ProgramFailure](err) // That may pass.
	switch {
	case waiting && job.Basis.Correction == 0:
		m.fresh[key] = answer{Awaits: string(awaits)}
	case own && !byProgram:
		m.fresh[key] = answer{Fault: err.Error()}
	case err == nil && len(determination.OpenFindings(out.Checks, m.ix.InForce)) > 0:
		m.fresh[key] = answer{Findings: out.Checks.Findings, basis: job.Basis}
	}
	return out, err
}

func (m *memos) UsableFiles() (usable []ledger.Submission, err error) {
	files := m.ix.Fresh
	if len(files) == 0 {
		return nil, nil
	}
	key, a, found, err := m.recall("usable", files)
	if err == nil && !found {
		usable, err = m.Data.UsableFiles()
		for n, s := range files {
			if !slices.ContainsFunc(usable, func(u ledger.Submission) bool { return u.Upload == s.Upload }) {
				a.Unusable = append(a.Unusable, n)
			}
		}
		if err == nil {
			m.fresh[key] = a
		}
		return usable, err
	}
	for n, s := range files {
		if _, unusable := slices.BinarySearch(a.Unusable, n); !unusable {
			usable = append(usable, s)
		}
	}
	return usable, err
}

// save records the new answers, but for those about the staged determination, which is not planned again.
func (m *memos) save() error {
	for key, a := range m.fresh {
		if staged := m.ix.Journal.Staged; staged.Kind == ledger.Staged && a.basis == staged.Basis {
			continue
		}
		if err := m.ix.Ledger.SaveMemo(m.ctx, m.partition(), key, a); err != nil && !errors.Is(err, ledger.ErrTooLarge) {
			return err
		}
	}
	return nil
}
