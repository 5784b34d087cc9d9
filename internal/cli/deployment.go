package cli

import (
	"cmp"
	"context"
	"os"
	"os/user"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"lintel/internal/definition"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/deploy/local"
	"lintel/internal/governance"
	"lintel/internal/ingest"
	"lintel/internal/pipeline"
	"lintel/internal/release/recovery"
	"lintel/internal/store/ledger"
)

// deployment is a home or a stack: a pipeline to read, and whatever does its work.
type deployment struct {
	*pipeline.Pipeline
	worker interface {
		Submit(ctx context.Context, contributor string, files ...ingest.File) ([]ingest.Receipt, error)
		Run(ctx context.Context) (pipeline.Summary, error)
		Decide(ctx context.Context, x *definition.Index, c governance.Decision) (governance.Decision, error)
		Sign(ctx context.Context, x *definition.Index, hash string, by governance.Person) (ledger.Entry, error)
		Recover(ctx context.Context, by governance.Person, why string) (recovery.Recovery, error)
		RestoreFeed(ctx context.Context, indices ...*definition.Index) error
		SetAside(ctx context.Context, d ledger.Dismissal) error
	}
}

// person returns who is at work: on AWS the caller, and in a home whoever is named, or else the user.
func (s deployment) person(ctx context.Context, name string) (governance.Person, error) {
	if remote, ok := s.worker.(stack.Remote); ok {
		return remote.Caller(ctx)
	}
	if me, unknown := user.Current(); unknown == nil {
		name = cmp.Or(name, me.Username)
	}
	return governance.Person{Name: name}, nil
}

const defaultHome = ".lintel"

func (a *app) homeFlag(c *cobra.Command) {
	c.Flags().StringVar(&a.home, "home", defaultHome, "the `folder` of definitions, inbox, ledger, archive and feed")
}

func (a *app) nowFlag(c *cobra.Command) {
	c.Flags().Var(&a.now, "now", "set the clock of a home, in RFC 3339")
}

// deploymentFlags adds the flags of a command that reads definitions from a home or a stack.
func (a *app) deploymentFlags(c *cobra.Command) {
	a.homeFlag(c)
	c.Flags().StringVar(&a.stack, "stack", "", "the `name` of a deployment on AWS, in place of a home")
	c.MarkFlagsMutuallyExclusive("home", "stack")
}

// stateFlags adds the flags of a command that works on a home or a stack.
func (a *app) stateFlags(c *cobra.Command) {
	a.deploymentFlags(c)
	a.nowFlag(c)
	c.MarkFlagsMutuallyExclusive("now", "stack")
}

// clock stands still if --now has set it.
func (a *app) clock() time.Time {
	if a.now.IsZero() {
		return time.Now().UTC()
	}
	return a.now.UTC()
}

func (a *app) open(ctx context.Context) (deployment, error) {
	if a.stack == "" {
		p, err := local.Home(a.home).Open(a.clock)
		if err != nil {
			return deployment{}, err
		}
		p.Progress, p.ClockSet = a.progress.show, !a.now.IsZero()
		return deployment{Pipeline: p, worker: p}, nil
	}
	remote, err := a.openStack(ctx)
	if err != nil {
		return deployment{}, err
	}
	remote.Progress = a.progress.show
	return deployment{Pipeline: remote.Pipeline, worker: remote}, nil
}

func (a *app) openStack(ctx context.Context) (stack.Remote, error) {
	cfg, err := stack.Config(ctx)
	if err != nil {
		return stack.Remote{}, err
	}
	return stack.Find(ctx, cfg, a.stack, os.Getenv)
}

// stackFlag adds the flag of a command that works on a stack only.
func (a *app) stackFlag(c *cobra.Command) {
	c.Flags().StringVar(&a.stack, "stack", "", "the `name` of the deployment on AWS")
	_ = c.MarkFlagRequired("stack") // It was just added.
}

func (a *app) openIndex(ctx context.Context, id string) (deployment, *definition.Index, error) {
	s, err := a.open(ctx)
	if err != nil {
		return s, nil, err
	}
	x, err := s.Catalog.Get(id)
	return s, x, err
}

// index finds an index by its id in the catalog, or by the path of its definition.
func (a *app) index(ctx context.Context, name string, overrides []string) (*definition.Index, error) {
	if definition.IsFileName(name) || strings.ContainsAny(name, `/\.`) {
		text, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		return definition.Parse(name, text, overrides...)
	}
	s, err := a.open(ctx)
	if err != nil {
		return nil, err
	}
	x, err := s.Catalog.Get(name, overrides...)
	if err == nil && x.Source == definition.OnRecord { // Whoever is editing the file expects it to be used.
		err = s.Catalog.Fault(name)
	}
	return x, err
}
