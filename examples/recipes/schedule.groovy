// The body of a script task, with varislot.jar on the class path:
// groovy -cp varislot.jar schedule.groovy varislot.toml out
import varislot.Request
import varislot.Varislot

// A path before the two arguments names another library than the one in the jar.
def scheduler = args.size() == 3 ? new Varislot(args[0]) : new Varislot()
def (config, output) = args[-2..-1]

def result = scheduler.run(Request.schedule().config(config).output(output)).orThrow()
System.err.print result.messages
print result.text
