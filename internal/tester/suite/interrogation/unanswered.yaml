version: 1
description: The HLR does not answer the SCP's question, and the call must still be dealt with in time.
interrogation: unanswered
steps:
  - dial
  - answer
  - wait: 500ms
  - hang up
expect:   # to give the call up is the service's choice
  operations: releaseCall or continue or continueWithArgument or connect or connectToResource or establishTemporaryConnection or error or abort
