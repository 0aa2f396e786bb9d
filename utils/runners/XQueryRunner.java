// Runs XQuery on Saxon-HE or BaseX, for tests. Each line of input has, with tabs
// between them, the engine, a document, the query's base URI, the query in
// Base64, and any bindings PREFIX=URI. The answer is one line of Base64: each
// item of the result, with its path if it is a node, or "failed" and a code.
// The word "values" after the engine leaves the paths out.

import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import javax.xml.transform.TransformerException;
import net.sf.saxon.lib.StandardErrorListener;
import net.sf.saxon.s9api.*;
import net.sf.saxon.tree.util.Navigator;
import org.basex.core.Context;
import org.basex.io.IOFile;
import org.basex.io.serial.SerializerMode;
import org.basex.query.QueryException;
import org.basex.query.QueryProcessor;
import org.basex.query.value.item.Item;
import org.basex.query.value.node.DBNode;

public class XQueryRunner {
  static Processor saxon;
  static Context basex;
  static boolean showsPaths;
  static final Map<String, XdmNode> SAXON_TREES = new HashMap<>();
  static final Map<String, DBNode> BASEX_TREES = new HashMap<>();

  static final StandardErrorListener SILENT =
      new StandardErrorListener() {
        @Override
        public StandardErrorListener makeAnother(int language) {
          return this;
        }

        @Override
        public void warning(TransformerException ignored) {}

        @Override
        public void fatalError(TransformerException ignored) {}
      };

  static String onSaxon(String path, String base, String query, Map<String, String> prefixes) {
    if (saxon == null) {
      saxon = new Processor(false);
      saxon.getUnderlyingConfiguration().setErrorListener(SILENT);
      // Some errors are printed whatever the listener is.
      saxon.getUnderlyingConfiguration()
          .setStandardErrorOutput(new PrintStream(OutputStream.nullOutputStream()));
    }
    String phase = "failed to compile: ";
    try {
      if (!SAXON_TREES.containsKey(path))
        SAXON_TREES.put(path, saxon.newDocumentBuilder().build(new File(path)));
      XQueryCompiler compiler = saxon.newXQueryCompiler();
      compiler.setBaseURI(URI.create(base));
      compiler.setErrorListener(SILENT);
      for (String library : new String[] {"map", "array", "math"})
        compiler.declareNamespace(library, "http://www.w3.org/2005/xpath-functions/" + library);
      prefixes.forEach(compiler::declareNamespace);
      XQueryEvaluator run = compiler.compile(query).load();
      phase = "failed: ";
      run.setErrorListener(SILENT);
      run.setContextItem(SAXON_TREES.get(path));
      StringBuilder text = new StringBuilder();
      for (XdmItem item : run.evaluate()) {
        if (showsPaths && item instanceof XdmNode)
          text.append(Navigator.getPath(((XdmNode) item).getUnderlyingNode())).append(' ');
        text.append(item).append('\n');
      }
      return text.toString();
    } catch (SaxonApiException error) {
      return phase + error.getErrorCode();
    }
  }

  static String onBaseX(String path, String base, String query, Map<String, String> prefixes)
      throws Exception {
    // It neither reads nor writes the user's settings.
    if (basex == null) basex = new Context(false);
    if (!BASEX_TREES.containsKey(path)) BASEX_TREES.put(path, new DBNode(new IOFile(path)));
    try (QueryProcessor run = new QueryProcessor(query, base, basex)) {
      for (Map.Entry<String, String> binding : prefixes.entrySet())
        run.namespace(binding.getKey(), binding.getValue());
      StringBuilder text = new StringBuilder();
      for (Item item : run.context(BASEX_TREES.get(path)).value()) {
        if (showsPaths && item instanceof DBNode) text.append(((DBNode) item).pre()).append(' ');
        text.append(item.serialize(SerializerMode.DEBUG.get())).append('\n');
      }
      return text.toString();
    } catch (QueryException error) {
      return "failed: " + error.qname();
    }
  }

  static String answer(String[] words) {
    String query = new String(Base64.getDecoder().decode(words[3]), StandardCharsets.UTF_8);
    Map<String, String> prefixes = new HashMap<>();
    for (int i = 4; i < words.length; i++)
      prefixes.put(words[i].split("=", 2)[0], words[i].split("=", 2)[1]);
    showsPaths = !words[0].endsWith(" values");
    try {
      return words[0].startsWith("saxon")
          ? onSaxon(words[1], words[2], query, prefixes)
          : onBaseX(words[1], words[2], query, prefixes);
    } catch (Exception | StackOverflowError fault) {
      return "failed in the engine: " + fault.getClass().getName();
    }
  }

  public static void main(String[] arguments) throws Exception {
    BufferedReader input =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = input.readLine()) != null;) {
      byte[] text = answer(line.split("\t")).getBytes(StandardCharsets.UTF_8);
      System.out.println(Base64.getEncoder().encodeToString(text));
    }
  }
}
