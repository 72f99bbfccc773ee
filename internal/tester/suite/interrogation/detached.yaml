version: 1
description: The HLR tells the SCP that she is detached, and the call must still be dealt with in time.
interrogation: detached
steps:
  - dial
  - answer
  - wait: 500ms
  - hang up
expect:   # to give the call up is the service's choice
  operations: releaseCall or continue or continueWithArgument or connect or connectToResource or establishTemporaryConnection or error or abort
