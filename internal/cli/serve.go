package cli

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"lintel/internal/deploy/local"
	"lintel/internal/pipeline"
	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
)

func (a *app) serve() *cobra.Command {
	var addr string
	c := &cobra.Command{
		Use:   "serve",
		Short: "Watch the inbox, keep the calendars and serve the feed",
		Long: "Watch the inbox, keep the calendars and serve the feed, until interrupted.\n" +
			"With --now the clock starts at that time and runs on. A stack keeps its own calendars,\n" +
			"so with --stack only its feed is served.",
		Example: "  lintel serve --addr 127.0.0.1:8080",
		Args:    needs(),
		RunE: func(c *cobra.Command, _ []string) error {
			s, err := a.open(c.Context())
			if err != nil {
				return err
			}
			if a.stack != "" {
				return a.serveFeed(c.Context(), addr, s.Feed, idle)
			}
			h := local.Home(a.home)
			if err := h.Prepare(s.Catalog); err != nil {
				return err
			}
			var offset time.Duration
			if !a.now.IsZero() {
				offset = time.Until(a.now.Time)
			}
			return a.serveFeed(c.Context(), addr, s.Feed, func(ctx context.Context) {
				a.err.printf("Watching %s.\n", h.Path("inbox"))
				h.Watch(ctx, func() time.Time { return time.Now().UTC().Add(offset) }, a.changeLog())
			})
		},
	}
	addrFlag(c, &addr)
	a.stateFlags(c)
	return c
}

func addrFlag(c *cobra.Command, addr *string) {
	c.Flags().StringVar(addr, "addr", "127.0.0.1:8080", "the `address` to serve the feed on; port 0 picks a free one")
}

// changeLog returns a reporter of runs that says each lasting fact once.
func (a *app) changeLog() func(pipeline.Summary, error) {
	var before []string
	return func(s pipeline.Summary, err error) {
		a.printRun(s)
		lines := nextSteps(s)
		if err != nil {
			for line := range strings.SplitSeq(err.Error(), "\n") {
				lines = append(lines, "lintel: "+line)
			}
		}
		for _, line := range lines {
			if !slices.Contains(before, line) {
				a.err.printf("%s\n", line)
			}
		}
		before = lines
	}
}

func idle(ctx context.Context) { <-ctx.Done() }

// serveFeed serves a feed while work runs. The context of work ends on an interrupt.
func (a *app) serveFeed(ctx context.Context, addr string, store blob.Store, work func(context.Context)) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --addr", err)
	}
	server := &http.Server{Handler: feed.Handler(store), ReadHeaderTimeout: 10 * time.Second}
	served := make(chan error, 1)
	go func() {
		served <- server.Serve(listener)
		stop()
	}()
	a.err.printf("Serving the site at http://%s/ and the feed at http://%[1]s/%s (Ctrl-C stops).\n", listener.Addr(), feed.CatalogPath)
	work(ctx)

	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if server.Shutdown(grace) != nil {
		_ = server.Close() // A reader who takes longer is cut off.
	}
	if err := <-served; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
