// Package logging makes the program's logger.
package logging

import (
	"io"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// Of the lines with one message, each second lets the first burst through, and then one in thinned.
const (
	burst   = 20
	thinned = 1000
)

// New returns a rate-limited logger. Messages are constant, and what peers and
// users say goes in fields, which both forms escape: a line cannot be forged.
func New(w io.Writer, level zapcore.Level, asJSON bool) *zap.Logger {
	format := zap.NewProductionEncoderConfig()
	format.TimeKey, format.EncodeTime, format.EncodeDuration = "time", zapcore.ISO8601TimeEncoder, zapcore.StringDurationEncoder
	encoder := zapcore.NewConsoleEncoder(format)
	if asJSON {
		encoder = zapcore.NewJSONEncoder(format)
	}
	core := zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(w)), level)
	return zap.New(zapcore.NewSamplerWithOptions(core, time.Second, burst, thinned))
}
