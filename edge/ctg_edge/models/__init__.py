"""The shipped ONNX models, each with a manifest, and the checks that one passes before the engine sees it."""
