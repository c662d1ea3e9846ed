"""Join a method, the task trees and the collision step into outputs."""
