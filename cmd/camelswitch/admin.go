package main

import (
	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/ccf"
	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/inspect/monitor"
	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/node/admin"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/trace"
)

// operator is the HTTP server for operators, as the run command uses it. The
// hooks are given to the switch before it starts, and are nil if there is no server.
type operator struct {
	trace    trace.Sink
	record   func(*ccf.Record)
	sessions session.Recorder
	finding  func(monitor.Finding)
	// serve starts to answer requests about n, and stop ends that.
	serve func(n *node.Node)
	stop  func()
}

// openOperator binds admin.listen, if it is set.
func openOperator(cfg config.Admin, log *zap.Logger) (operator, error) {
	if cfg.Listen == "" {
		return operator{serve: func(*node.Node) {}, stop: func() {}}, nil
	}
	server := admin.New(cfg.Token.Reveal(), log)
	address, err := server.Listen(string(cfg.Listen))
	if err != nil {
		return operator{}, err
	}
	log.Info("the admin server listens", zap.String("url", "http://"+address.String()+"/"))
	return operator{trace: server.Trace, record: server.Record, sessions: server, finding: server.Finding, serve: server.Serve, stop: server.Close}, nil
}
